#!/bin/sh
# Installs the last commit from a git URL and from its package, and uses each outside the checkout.
set -eu
project=$(pwd)
desk=$(mktemp -d)
trap 'rm -rf "$desk"' EXIT
# The dependencies' builds are shared with the checkout's; `cargo install` would redo them twice.
export CARGO_TARGET_DIR="$project/target"

cargo package --locked --no-verify --allow-dirty
tar -xzf "$(ls -t target/package/iastudy-*.crate | head -n 1)" -C "$desk"
cd "$desk"
# What is checked is that nothing is missing, so iastudy's own code is not optimised twice more.
quick=profile.release.package.iastudy.opt-level=0
cargo install --config $quick --locked --root from-package --path iastudy-*
cargo install --config $quick --locked --root from-git --git "file://$project" iastudy
# Both have put their program in the place of the checkout's.
(cd "$project" && cargo build --release --locked)
rm -r iastudy-*

for root in from-package from-git; do
  (
    cd "$root"
    bin/iastudy init
    bin/iastudy run study.yaml --quiet
    bin/iastudy plot output/study
    test -s output/study/report.html
  ) >/dev/null
done
echo "install: both installed programs ran init, run and plot"
