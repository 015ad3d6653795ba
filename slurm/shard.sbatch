#!/usr/bin/env bash
#SBATCH --job-name=rivio-shard
#SBATCH --ntasks=1
# One task of the job array. Arguments: PROGRAM COUNT FOLDER DATASET... [flags of `rivio run`]
set -euo pipefail

# Without --cpus-per-task, as with --exclusive, Slurm says only what the job has on this node.
exec "$1" run "${@:4}" --shard "$SLURM_ARRAY_TASK_ID/$2" --out "$3/$SLURM_ARRAY_TASK_ID" \
  --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" --resume
