#!/bin/bash
#SBATCH --ntasks=256
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@300
#
# sbatch slurm.sh CASE DIR [OPTIONS]
#
# Six minutes before the limit the run saves its state and stops. Submit the same line again to go
# on. Slurm's SIGUSR1 a minute later is a second guard, which Intel's mpirun does not pass on.
case=$1 folder=$2
shift 2
start=-overwrite
[ -e "$folder/checkpoint.h5" ] && start=-restart
export OPENBLAS_NUM_THREADS=1

# squeue gives the time left as [[days-]hours:]minutes:seconds.
left=$(squeue -h -j "${SLURM_JOB_ID:-}" -o %L 2>/dev/null |
  awk -F '[-:]' 'NF > 1 { print $NF + 60 * $(NF-1) + 3600 * (NF > 2) * $(NF-2) + 86400 * (NF > 3) * $1 }')
[ -z "${SLURM_JOB_END_TIME:-}" ] || left=$((SLURM_JOB_END_TIME - $(date +%s)))
[ -z "$left" ] || set -- -max_wall_time $((left > 1440 ? left - 360 : left * 3 / 4)) "$@"

# With exec, the signal reaches mpirun, which passes it on to the ranks.
exec mpirun -n "$SLURM_NTASKS" meniscus "$case" -output "$folder" "$start" "$@"
