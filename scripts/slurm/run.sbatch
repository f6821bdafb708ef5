#!/bin/bash
# Runs a job under Slurm, and puts it back in the queue until it is done.
#
#     sbatch [OPTIONS] run.sbatch night.toml [FLAGS]
#
# The arguments are those of `fastfp run`. In a job array, %a in them stands for the task's number.
# Options given to sbatch override these:
#
#SBATCH --job-name=fastfp
#SBATCH --nodes=1 --ntasks=1 --cpus-per-task=16 --mem=8G --time=04:00:00
#SBATCH --signal=TERM@120 --requeue --open-mode=append
set -u

arguments=("$@")
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    arguments=("${@//"%a"/$SLURM_ARRAY_TASK_ID}")
fi

# The signal before the time limit goes to job steps alone, so fastfp has to be one. Some versions of
# srun do not inherit the processors that sbatch was asked for.
srun --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" fastfp run "${arguments[@]}"
status=$?

# It has saved a checkpoint. A job that was cancelled never gets here, as this shell is ended too.
if [ "$status" -eq 143 ]; then
    if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
        scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
    else
        scontrol requeue "$SLURM_JOB_ID"
    fi
fi
exit "$status"
