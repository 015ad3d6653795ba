# shellcheck shell=bash disable=SC2154
# The timings of tools/bench, which sets root, scratch, RIVIO and REPEATS.

# timed NAME COMMAND...: adds the whole process's milliseconds and peak kB to the file NAME.
timed() {
  local before=$EPOCHREALTIME
  /usr/bin/time --format %M --output "$scratch/memory" "${@:2}" >/dev/null 2>"$scratch/log" ||
    fail "$(cat "$scratch/log")"
  awk -v from="$before" -v to="$EPOCHREALTIME" '{ print 1000 * (to - from), $1 }' "$scratch/memory" >>"$scratch/$1"
}

# middle NAME COLUMN: the median of a column of that file.
middle() {
  sort -g -k "$2,$2" "$scratch/$1" | awk -v column="$2" '{ all[NR] = $column } END { print all[int((NR + 1) / 2)] }'
}

quotient() {
  awk -v a="$1" -v b="$2" 'BEGIN { print a / b }'
}

bench_speed() {
  local images modes=(mono) round cameras threads name frames baseline_ms frame_ms
  images=$(find -L "$1" -type d -path '*/cam0/data' -print -quit)
  [[ -n $images ]] || fail "found no cam0/data under $1."
  [[ ! -d ${images%cam0/data}cam1/data ]] || modes+=(stereo)
  configure "$root/build" -DRIVIO_BUILD_TESTS=ON
  build "$root/build" opencv_baseline

  # The cases take turns, so that changes in the machine's speed fall on all of them alike.
  for ((round = 1; round <= REPEATS; ++round)); do
    step "Round $round of $REPEATS"
    "$root/build/benchmarks/opencv_baseline" "$images" >>"$scratch/baseline"
    for cameras in "${modes[@]}"; do
      for threads in 1 2; do
        rm -rf "$scratch/out"
        timed "$cameras$threads" "$RIVIO" run "$1" --repeats 1 --filter ri-msckf --cameras "$cameras" \
          --threads "$threads" --out "$scratch/out"
        jq -r '.sequences[0].frames as $frames | .timing.runs[0].stages_s
          | [.decode, .track, .filter | 1000 * . / $frames] | @tsv' \
          "$scratch/out/report.json" >>"$scratch/$cameras$threads-stages"
      done
    done
  done

  frames=$(jq '.sequences[0].frames' "$scratch/out/report.json")
  baseline_ms=$(middle baseline 1)
  printf 'B = %.2f ms a frame. %s frames, on %s cores of:%s\n\n' "$baseline_ms" "$frames" "$(nproc)" \
    "$(grep -m 1 'model name' /proc/cpuinfo | cut -d : -f 2)"
  echo "| Cameras | Threads | Wall ms a frame | Times B | Peak MB | Decode ms | Track ms | Filter ms |"
  echo "|---|--:|--:|--:|--:|--:|--:|--:|"
  for cameras in "${modes[@]}"; do
    for threads in 1 2; do
      name=$cameras$threads
      frame_ms=$(quotient "$(middle "$name" 1)" "$frames")
      printf '| %s | %s | %.2f | %.2f | %.0f | %.2f | %.2f | %.2f |\n' "$cameras" "$threads" "$frame_ms" \
        "$(quotient "$frame_ms" "$baseline_ms")" "$(quotient "$(middle "$name" 2)" 976.5625)" \
        "$(middle "$name-stages" 1)" "$(middle "$name-stages" 2)" "$(middle "$name-stages" 3)"
    done
  done
}

bench_speed-against() {
  local round flags=("${@:3}")
  [[ " ${flags[*]}" == *" --repeats"* ]] || flags+=(--repeats 1)
  for ((round = 1; round <= REPEATS; ++round)); do
    rm -rf "$scratch"/out*
    timed other "$1" run "$2" "${flags[@]}" --out "$scratch/out-other"
    timed this "$RIVIO" run "$2" "${flags[@]}" --out "$scratch/out"
  done
  echo "| The other build, s | This one, s | Ratio | The other, MB | This one, MB |"
  echo "|--:|--:|--:|--:|--:|"
  printf '| %.2f | %.2f | %.2f | %.0f | %.0f |\n' "$(quotient "$(middle other 1)" 1000)" \
    "$(quotient "$(middle this 1)" 1000)" "$(quotient "$(middle this 1)" "$(middle other 1)")" \
    "$(quotient "$(middle other 2)" 976.5625)" "$(quotient "$(middle this 2)" 976.5625)"
}

bench_batch() {
  local size copies seeds threads copy
  echo "| Sequences | Seeds | Threads | Wall s | Cores in use | Peak MB |"
  echo "|--:|--:|--:|--:|--:|--:|"
  for size in 1:1 1:5 1:20 4:5; do
    copies=${size%:*} seeds=${size#*:}
    mkdir -p "$scratch/copies$copies"
    for ((copy = 0; copy < copies; ++copy)); do
      [[ -d $scratch/copies$copies/$copy ]] || cp -rL --no-preserve=mode "$1" "$scratch/copies$copies/$copy"
    done
    for threads in 1 "$(nproc)"; do
      rm -rf "$scratch/out" "$scratch/batch"
      timed batch "$RIVIO" run "$scratch/copies$copies" --repeats "$seeds" --threads "$threads" --out "$scratch/out"
      printf '| %s | %s | %s | %.1f | %.2f | %.0f |\n' "$copies" "$seeds" "$threads" \
        "$(quotient "$(middle batch 1)" 1000)" "$(jq '.timing | .cpu_s / .wall_s' "$scratch/out/report.json")" \
        "$(quotient "$(middle batch 2)" 976.5625)"
    done
  done
}

bench_length() {
  local seconds
  echo "| Length, s | Wall s | Peak MB |"
  echo "|--:|--:|--:|"
  for seconds in 360 3600; do
    "$RIVIO" simulate --out "$scratch/flight$seconds" --no-images --duration "$seconds" >&2
    timed "$seconds" "$RIVIO" run "$scratch/flight$seconds" --tracks "$scratch/flight$seconds/mav0/tracks.csv" \
      --out "$scratch/out$seconds"
    printf '| %s | %.1f | %.0f |\n' "$seconds" "$(quotient "$(middle "$seconds" 1)" 1000)" \
      "$(quotient "$(middle "$seconds" 2)" 976.5625)"
  done
}

bench_montecarlo() {
  timed montecarlo "$RIVIO" montecarlo --out "$scratch/out"
  printf '%.1f s on %s cores\n' "$(quotient "$(middle montecarlo 1)" 1000)" "$(nproc)"
}

# Without `timed`, since starting one more program would be a tenth of the result.
bench_eval() {
  local round before
  for ((round = 0; round < 4 * REPEATS; ++round)); do
    before=${EPOCHREALTIME/./}
    "$RIVIO" eval "$1" "$2" >/dev/null 2>"$scratch/log" || fail "$(cat "$scratch/log")"
    echo $(((${EPOCHREALTIME/./} - before) / 1000)) >>"$scratch/evaluations"
  done
  printf '%.0f ms\n' "$(middle evaluations 1)"
}

bench_kernels() {
  configure "$root/build" -DRIVIO_BUILD_TESTS=ON
  build "$root/build" kernel_benchmarks
  "$root/build/benchmarks/kernel_benchmarks" "$@"
}
