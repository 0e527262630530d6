#!/bin/sh
# Builds the wheel and the source package. Tries the wheel in a new environment, outside the checkout and without Rust.
set -eu
project=$(pwd)
python=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)')
desk=$(mktemp -d)
trap 'rm -rf "$desk"' EXIT

"$python" -m maturin build --release --out "$desk"
"$python" -m maturin sdist --out "$desk"
cp -r python/tests studies/psll.yaml python/tapers.ipynb "$desk"
cd "$desk"

# The compiler reads every file that a build needs, and `check` spares a second optimised build.
tar -xzf iastudy-*.tar.gz
(cd iastudy-*/ && cargo check --locked --target-dir "$project/target")
diff -r -x __pycache__ "$project/python/iastudy" iastudy-*/python/iastudy
test -f iastudy-*/pyproject.toml

"$python" -m venv environment
environment/bin/pip install --quiet ./*.whl pytest matplotlib nbclient ipykernel
(
  PATH="$desk/environment/bin"
  iastudy run psll.yaml --quiet
  python -m iastudy plot output/psll
  python -c 'import iastudy; assert len(iastudy.load("output/psll").summary) > 1'
  python -m pytest --quiet tests
  jupyter execute tapers.ipynb
)
echo "wheel: the installed program ran the paper's study, the module's tests and the notebook"
