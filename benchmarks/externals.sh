# shellcheck shell=bash
# The time and the memory that it takes to score many runs of another system.

bench_externals() {
  local count run name
  name=$(basename "$1")
  "$RIVIO" run "$1" --filter ri-msckf --out "${scratch:?}/own" >/dev/null 2>&1
  local trajectories=("$scratch"/own/trajectories/*/*.tum)
  echo "| Runs | Wall (s) | Peak memory (MB) |"
  echo "|--:|--:|--:|"
  for count in 10 100 1000; do
    mkdir -p "$scratch/runs$count/$name"
    # Each is a real run, stretched a little so that no two are the same.
    for ((run = 0; run < count; ++run)); do
      awk -v run="$run" '!/^#/ { $2 *= 1 + run / 100000 } 1' "${trajectories[run % ${#trajectories[@]}]}" \
        >"$scratch/runs$count/$name/$run.txt"
    done
    timed "$count" "$RIVIO" run "$1" --filter none --external "other=$scratch/runs$count" --threads 2 --out "$scratch/out$count"
    awk -v count="$count" -v wall="$(middle "$count" 1)" -v memory="$(middle "$count" 2)" \
      'BEGIN { printf "| %d | %.1f | %.0f |\n", count, wall / 1000, memory * 1024e-6 }'
  done
}
