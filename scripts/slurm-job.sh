#!/bin/bash
# Runs a case to its end in as many Slurm jobs as it takes:
#
#   sbatch --ntasks=64 --time=12:00:00 scripts/slurm-job.sh CASE [options of fulmar run]
#
# Five minutes before the limit Slurm signals this script. Fulmar then writes a checkpoint, and the
# job goes back into the queue. A run that ends in any other way, as by its stop file, stays ended.
#
#   FULMAR            the binary (default: fulmar)
#   FULMAR_LAUNCHER   such as "srun --mpi=pmix" (default: mpirun)
#   FULMAR_REQUEUES   how often the job may be requeued (default: 50)
#
#SBATCH --job-name=fulmar
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

read -ra launcher <<<"${FULMAR_LAUNCHER:-mpirun}"
is_late=false
trap 'is_late=true; kill -USR1 "$!"' USR1

# A shell takes signals only while it waits for a job in the background, and each ends the wait.
"${launcher[@]}" -n "${SLURM_NTASKS:-1}" "${FULMAR:-fulmar}" run --restart "$@" &
wait $!
code=$?
if $is_late; then
    wait $!
    code=$?
fi

# MPICH's mpirun may return 0 after passing a signal on. Restarting a finished run does no harm.
if $is_late && ((code == 4 || code == 0)); then
    if ((${SLURM_RESTART_COUNT:-0} < ${FULMAR_REQUEUES:-50})); then
        echo "requeueing job $SLURM_JOB_ID"
        scontrol requeue "$SLURM_JOB_ID"
    else
        echo "not requeued: FULMAR_REQUEUES is used up. Submit the job again to go on."
    fi
fi
exit "$code"
