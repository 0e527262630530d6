# `make test` and `make figures` need only Rust. The other targets say what they need.
PYTHON ?= python3
SHARED ?= ../shared
FUZZ_SECONDS ?= 180
IASTUDY := target/release/iastudy
FIGURES := studies/psll.yaml $(wildcard studies/paper/*.yaml) studies/modules.yaml studies/reciprocal.yaml studies/optimal.yaml studies/snake.yaml studies/sinr.yaml
CHECK = IASTUDY=$(abspath $(IASTUDY)) $(PYTHON) tests/checks

.PHONY: check build test lint figures docs-figures bench fuzz wheel check-wheel check-windows
.PHONY: check-m2101 check-systems check-toolbox check-samples check-patterns check-readers check-report check-slurm check-install check-python check-neon

build:
	cargo build --release --locked

test:
	cargo test --release --locked

lint:
	cargo fmt --check
	cargo clippy --locked --all-targets --all-features -- -D warnings
	cargo check --locked

# Every check that needs no files from $(SHARED) and no root. The targets below say what each needs.
check: lint check-python test figures check-m2101 check-systems check-readers check-report check-neon check-wheel check-install

# The paper's ten computed figures, and those of modules, reciprocal coupling, the optimal taper, a ripple and the SINR.
figures: build
	$(IASTUDY) run --quiet $(FIGURES)
	for study in $(basename $(notdir $(FIGURES))); do $(IASTUDY) plot output/$$study || exit; done

# Every computed picture of the manual, as study/figure. The figure `name` of `study` becomes study_name.svg.
PICTURES := psll/fig11_psll modules/modules reciprocal/reciprocal optimal/optimal snake/snake concepts/concepts \
  array_b/fig09_bounds array_b/fig10_worst_case directivity/fig01_directivity three_elements/sum \
  intervals/fig03_representations intervals/fig05_product intervals/fig07_normals mills_cross/bounds acceptance/summary \
  echosounder/summary echosounder/weights satcom/off_axis satcom/distribution headset/array_directivity headset/polar \
  headset/sweep monopulse/bounds base-station/bounds base-station/element mimo-radar/summary mimo-radar/array \
  aesa/bounds ultrasound/bounds towed-array/bounds towed-array/distortions \
  sinr/sinr anti-jam/sinr anti-jam/bounds smart_speaker/sinr \
  hull-sonar/array dead_stave/compare dead_stave/weights therapy/bounds
PICTURED := $(sort $(patsubst %/,%,$(dir $(PICTURES))))

# Status 1 is a missed requirement, which one of these studies is there to show.
docs-figures: build
	$(IASTUDY) run --quiet $(wildcard $(foreach name,$(PICTURED),studies/$(name).yaml studies/*/$(name).yaml)) || [ $$? = 1 ]
	for study in $(PICTURED); do $(IASTUDY) plot output/$$study || exit; done
	for picture in $(PICTURES); do cp output/$$picture.svg docs/images/$$(echo $$picture | tr / _).svg || exit; done

# Needs NumPy, SciPy, GNU time and 5 GB of disk.
bench:
	$(PYTHON) tests/benchmark/bench.py $(SECTIONS)

# Needs cargo-fuzz.
fuzz:
	for target in quantity table touchstone field; do \
	  mkdir -p tests/fuzz/corpus/$$target && \
	  cargo fuzz run --fuzz-dir tests/fuzz --sanitizer none $$target tests/fuzz/corpus/$$target tests/seeds -- \
	    -max_total_time=$(FUZZ_SECONDS) -max_len=2000 -timeout=5 -rss_limit_mb=1000 || exit; \
	done

# These three need tests/checks/requirements.txt, and other people's files in $(SHARED).
check-toolbox: build
	$(CHECK)/toolbox.py $(SHARED)/reference/toolbox_taylor8.csv

check-samples: build
	$(CHECK)/samples.py $(SHARED)/samples

check-patterns: build
	$(CHECK)/patterns.py $(SHARED)/patterns

# Needs pycraf, from tests/checks/requirements.txt.
check-m2101: build
	$(CHECK)/m2101.py

# Needs PyMUST, from tests/checks/requirements.txt.
check-systems: build
	$(CHECK)/ultrasound.py
	$(CHECK)/mimo.py

# Needs tests/checks/requirements.txt and LibreOffice.
check-readers: build
	$(CHECK)/readers.py

# Needs tests/checks/requirements.txt and Chromium. Leaves screenshots in output/reports.
check-report: build
	$(CHECK)/report.py output/reports

# Needs root, and Slurm's and munge's daemons; it starts private ones.
check-slurm: build
	IASTUDY=$(abspath $(IASTUDY)) sh tests/checks/slurm.sh

# Needs Ruff and mypy, from tests/checks/requirements.txt.
check-python:
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

# Needs maturin, from tests/checks/requirements.txt. Builds the wheel, and tries it where there is no Rust.
check-wheel:
	PYTHON=$(PYTHON) sh tests/checks/wheel.sh

# A wheel for every Linux with glibc 2.17 or later, in target/wheels. Needs `pip install 'maturin[zig]'`.
wheel:
	CARGO_ZIGBUILD_PYTHON_PATH=$$($(PYTHON) -c 'import sys; print(sys.executable)') \
	  $(PYTHON) -m maturin build --release --zig --compatibility manylinux2014 --target-dir target/manylinux --out target/wheels

# Needs tests/checks/requirements.txt, Debian's gcc-mingw-w64-x86-64-posix, wine and wine64, and the source of Rust's
# standard library: `rustup component add rust-src`, or set RUST_LIBRARY to its `library` folder.
check-windows: build
	sh tests/checks/windows/build.sh
	$(CHECK)/windows.py target/windows/bin

# Needs Debian's rustc-web, libstd-rust-web-dev:arm64, gcc-aarch64-linux-gnu and qemu-user.
check-neon:
	sh tests/checks/neon.sh

# Installs the last commit from git and from its package.
check-install:
	sh tests/checks/install.sh
