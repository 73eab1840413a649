#!/usr/bin/env bash
# Sets up, and runs the tests. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."
# For cgnscheck, prlimit, script, ps and the benchmark.
extra_packages=(cgns-convert util-linux bsdutils procps python3)
source scripts/setup.sh

cargo test --release --locked "$@"
