#!/usr/bin/env bash
# Sets up, builds Fulmar, and solves the RAE 2822 airfoil on two ranks into cases/rae2822/out.
set -euo pipefail
cd "$(dirname "$0")/.."
extra_packages=()
source scripts/setup.sh

cargo build --release --locked
# Open MPI otherwise refuses to run as root, as in a container, or on a single core.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
mpirun -n 2 "${CARGO_TARGET_DIR:-target}/release/fulmar" run cases/rae2822 --fresh
echo "The results are in cases/rae2822/out"
