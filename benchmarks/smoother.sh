# shellcheck shell=bash disable=SC2154
# The smoother's tables for tools/bench, which sets root, scratch, RIVIO and REPEATS.

# Prints RI-MSCKF's position error against the smoother, for each seed of the last run.
errors_against_smoother() {
  local smoother filter
  jq -r '[.runs[] | select(.variant == "smoother.loops=true")] | group_by(.seed)[]
    | select(all(.status == "ok")) | [.[1, 0].trajectory] | @tsv' "$scratch/out/report.json" |
    while IFS=$'\t' read -r smoother filter; do
      "$RIVIO" eval "$scratch/out/$smoother" "$scratch/out/$filter" --json "$scratch/eval.json" >/dev/null 2>&1
      jq .ape.translation_m.rmse "$scratch/eval.json"
    done
}

bench_smoother() {
  local path name data cameras start
  find_cases "$@"
  while IFS=$'\t' read -r path name data cameras start _; do
    step "$(case_title "$name" "$start"), $cameras"
    run_case "$path" "$data" "$cameras" "$start" --filter ri-msckf,smoother --set smoother.loops=true,false
    errors_against_smoother >"$scratch/against"
    jq --arg title "$(case_title "$name" "$start")" --slurpfile against "$scratch/against" \
      '{$title, $against, cameras: .sequences[0].cameras, runs}' "$scratch/out/report.json" >>"$scratch/results"
  done <"$scratch/cases"
  jq --raw-output --slurp --from-file "$root/benchmarks/smoother_tables.jq" "$scratch/results"
}

# time_smoother NAME SEQUENCE: prints a row's cells for the frames, the seconds and the megabytes.
time_smoother() {
  local round
  for ((round = 0; round < REPEATS; ++round)); do
    rm -rf "$scratch/out"
    timed "$1" "$RIVIO" run "$2" --repeats 1 --filter smoother --threads 2 --out "$scratch/out"
  done
  printf '%s | %.1f | %.0f' "$(jq '.sequences[0].frames' "$scratch/out/report.json")" \
    "$(quotient "$(middle "$1" 1)" 1000)" "$(quotient "$(middle "$1" 2)" 976.5625)"
}

bench_smoother-speed() {
  local images cells baseline_ms
  images=$(find -L "$1" -type d -path '*/cam0/data' -print -quit)
  [[ -n $images ]] || fail "found no cam0/data under $1."
  configure "$root/build" -DRIVIO_BUILD_TESTS=ON
  build "$root/build" opencv_baseline
  # B is measured before and after, so that both see the same machine.
  "$root/build/benchmarks/opencv_baseline" "$images" >>"$scratch/baseline"
  cells=$(time_smoother whole "$1")
  "$root/build/benchmarks/opencv_baseline" "$images" >>"$scratch/baseline"
  baseline_ms=$(middle baseline 1)
  echo "| Frames | Seconds | Peak MB | B, ms | A frame, times B |"
  echo "|--:|--:|--:|--:|--:|"
  printf '| %s | %.2f | %.2f |\n' "$cells" "$baseline_ms" \
    "$(quotient "$(quotient "$(middle whole 1)" "${cells%% *}")" "$baseline_ms")"
}

bench_smoother-length() {
  local seconds
  echo "| Length, s | Frames | Seconds | Peak MB |"
  echo "|--:|--:|--:|--:|"
  for seconds in 30 300; do
    "$RIVIO" simulate --scenario "$root/datasets/miscalibrated.yaml" --duration "$seconds" \
      --out "$scratch/flight$seconds" >/dev/null 2>"$scratch/log" || fail "$(cat "$scratch/log")"
    echo "| $seconds | $(time_smoother "length$seconds" "$scratch/flight$seconds") |"
  done
}
