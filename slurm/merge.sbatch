#!/usr/bin/env bash
#SBATCH --job-name=rivio-merge
#SBATCH --ntasks=1
# Joins the shards, and names any that are missing. Arguments: PROGRAM FOLDER OUT
set -euo pipefail

exec "$1" merge "$2" --out "$3"
