#!/bin/bash
#SBATCH --ntasks=256
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@300
#
# sbatch slurm.sh CASE DIR [OPTIONS]
#
# Five minutes before the limit Slurm sends SIGUSR1, and the run saves its state and stops. Submit
# the same line again to go on.
case=$1 folder=$2
shift 2
start=-overwrite
[ -e "$folder/checkpoint.h5" ] && start=-restart
export OPENBLAS_NUM_THREADS=1

# With exec, the signal reaches mpirun, which passes it on to the ranks.
exec mpirun -n "$SLURM_NTASKS" meniscus "$case" -output "$folder" "$start" "$@"
