#!/bin/sh
# Builds the program for Windows, and what windows.py needs beside it, into target/windows/bin.
set -eu
here=$(dirname "$0")
bin=target/windows/bin
gcc=x86_64-w64-mingw32-gcc-posix
library=${RUST_LIBRARY:-$(rustc --print sysroot)/lib/rustlib/src/rust/library}
if [ ! -d "$library/std" ]; then
  echo "$library does not hold Rust's standard library; run \`rustup component add rust-src\`, or set RUST_LIBRARY" >&2
  exit 1
fi

# The standard library is built here too, so that no toolchain for the target is needed.
export __CARGO_TESTS_ONLY_SRC_ROOT="$library" RUSTC_BOOTSTRAP=1 CARGO_INCREMENTAL=0
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=$gcc CC_x86_64_pc_windows_gnu=$gcc
cargo build --locked -Zbuild-std --target x86_64-pc-windows-gnu --target-dir target/windows

mkdir -p $bin
cp target/windows/x86_64-pc-windows-gnu/debug/iastudy.exe $bin/
$gcc -shared -o $bin/bcryptprimitives.dll "$here/bcryptprimitives.c" -ladvapi32
$gcc -o $bin/hold_open.exe "$here/hold_open.c"
