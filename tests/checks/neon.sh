#!/bin/sh
# Runs the engine's own tests on the NEON kernel, under emulation.
# The five lowest layers are built as a crate of their own, which spares cross-compiling Polars.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
crate=$root/target/neon
mkdir -p "$crate/src"
cp "$root/Cargo.lock" "$crate/"
for part in array engine interval math pattern testing.rs; do
  ln -sfn "$root/src/$part" "$crate/src/$part"
done
printf '#![allow(dead_code, unused_imports)]\nmod array;\nmod engine;\nmod interval;\nmod math;\nmod pattern;\nmod testing;\n' >"$crate/src/lib.rs"
{
  printf '[package]\nname = "neon"\nedition = "2024"\n[workspace]\n[profile.dev]\nopt-level = 2\ndebug = false\n'
  printf '[profile.dev.package."*"]\nopt-level = 0\n[dependencies]\n'
  grep -E '^(bytemuck|libm|ndarray|num-complex|proptest|pulp|rand|rand_chacha|rand_distr|rayon|rustfft|serde|strum|thiserror|twofloat) =' "$root/Cargo.toml"
} >"$crate/Cargo.toml"

# Debian's compiler, since it is the one with a standard library for this target.
export RUSTC="${CROSS_RUSTC:-/usr/bin/rustc}"
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
cd "$crate"
cargo test --lib --target aarch64-unknown-linux-gnu -- instruction_set plain_sweep modules:: simd:: >log 2>&1 || { cat log; exit 1; }
grep -E 'kernel on|test result' log
grep -q 'kernel on NEON: tested' log
