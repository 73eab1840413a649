#!/usr/bin/env bash
# Sets up, and runs the tests. Arguments go to `cargo test`, which then runs alone.
set -euo pipefail
cd "$(dirname "$0")/.."
# For cgnscheck, prlimit, script, ps, the benchmark and the report.
extra_packages=(cgns-convert util-linux bsdutils procps python3 python3-venv chromium)
source scripts/setup.sh

if (($# > 0)); then
    exec cargo test --release --locked "$@"
fi
install_python_packages tests/python/requirements.txt
cargo test --release --locked --no-run
# The Python tests use one core, so they run beside the others.
log=$(mktemp)
trap 'rm -f "$log"' EXIT
"$tools/bin/pytest" --quiet -p no:cacheprovider tests/python >"$log" 2>&1 &
python_tests=$!
status=0
cargo test --release --locked || status=$?
wait "$python_tests" || status=$?
cat "$log"
exit "$status"
