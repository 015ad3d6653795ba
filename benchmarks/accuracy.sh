# shellcheck shell=bash disable=SC2154
# The accuracy studies of tools/bench and tools/results, which set root, scratch, RIVIO and REPEATS.

# Prints "path, name, data, cameras, start, OpenVINS, limit, in the additions table, Basalt", with
# tabs, for each case that the folders hold. A sequence that we do not know gets one plain row.
find_cases() {
  local index sequence stamp rows
  find -L "$@" \( -path '*/cam0/data.csv' -o -name tracks.csv \) -print0 | sort -z |
    while IFS= read -r -d '' index; do
      sequence=${index%/cam0/data.csv}
      sequence=$(realpath "${sequence%/tracks.csv}")
      sequence=${sequence%/mav0}
      stamp=$(grep -m 1 -o '^[0-9]\+' "$index" || true)
      rows=$(grep -c '^[0-9]' "$index" || true)
      SEQUENCE=$sequence awk -v stamp="$stamp" -v rows="$rows" -v OFS='\t' '
        $2 "" == stamp && $3 == rows { print ENVIRON["SEQUENCE"], $1, $4, $5, $6, $7, $8, $9, $10; known = 1 }
        END {
          name = ENVIRON["SEQUENCE"]; sub(".*/", "", name); gsub(/\|/, "\\|", name)
          if (!known) print ENVIRON["SEQUENCE"], name, "-", "auto", "-", "-", "-", "yes", "-"
        }' "$root/benchmarks/accuracy_cases.txt"
    done >"$scratch/cases"
  [[ -s $scratch/cases ]] || fail "found no cam0/data.csv or tracks.csv under $*."
}

# run_case PATH DATA CAMERAS START FLAG...
# A run that fails still has its place in the report, so only a missing report stops the table.
run_case() {
  local flags=(--cameras "$3" --no-pose-csv --out "$scratch/out" "${@:5}")
  [[ $2 == - ]] || flags+=(--data "$2")
  [[ $4 == - ]] || flags+=(--start "$4")
  if [[ -f $1/tracks.csv ]]; then flags+=(--tracks "$1/tracks.csv"); else flags+=(--repeats "$REPEATS"); fi
  rm -rf "$scratch/out"
  "$RIVIO" run "$1" "${flags[@]}" >/dev/null 2>"$scratch/log" </dev/null ||
    [[ -f $scratch/out/report.json ]] || fail "$(cat "$scratch/log")"
}

# median FILTER JQ_PATH: over the seeds of the last run. A failed run counts as the worst.
median() {
  jq -r --arg filter "$1" '[.runs[] | select(.filter == $filter)
      | if .status != "ok" then infinite else '"$2"' end] | sort
    | if .[0] == null then "no truth" else (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2
      | if isinfinite then "failed" else . end end' "$scratch/out/report.json" |
    awk '{ if ($0 ~ /^[0-9]/) printf "%.*f\n", $0 < 0.01 ? 4 : $0 < 0.2 ? 3 : 2, $0; else print }'
}

case_title() {
  if [[ $2 == - ]]; then echo "$1"; else echo "$1 from $2 s"; fi
}

# record STUDY FOLDER FLAG...
# Runs the case in the caller's variables, and adds what the results page needs of each run to
# FOLDER/STUDY.jsonl. VARIANT names them within the study.
record() {
  run_case "$path" "$data" "$cameras" "$start" --cache "$scratch/cache" "${@:3}"
  jq --compact-output --arg case "$(case_title "$name" "$start")" --arg data "$data" \
    --arg cameras "$cameras" --arg openvins "$openvins" --arg basalt "$basalt" --arg limit "$limit" \
    --arg variant "${VARIANT:-}" --from-file "$root/benchmarks/results_extract.jq" \
    "$scratch/out/report.json" >>"$2/$1.jsonl"
}

# record_health KIND=FOLDER...: prints a line for each run that finishes with a score, with seed 0.
record_health() {
  local group path tracks flags
  for group in "$@"; do
    for path in "${group#*=}"/*/; do
      step "$path" >&2
      flags=(--filter "ri-msckf,msckf,ri-ekf,smoother" --repeats 1 --no-pose-csv --out "$scratch/out")
      for tracks in "$path"{,mav0/}tracks.csv; do
        [[ ! -f $tracks ]] || flags+=(--tracks "$tracks")
      done
      rm -rf "$scratch/out"
      "$RIVIO" run "$path" "${flags[@]}" >/dev/null 2>"$scratch/log" </dev/null ||
        [[ -f $scratch/out/report.json ]] || fail "$(cat "$scratch/log")"
      jq --compact-output --arg kind "${group%%=*}" 'def short: . * 1e6 | round / 1e6;
        .runs[] | select(.status == "ok" and .metrics != null) | {
          $kind, sequence, filter, doubtful: (.health.verdict == "doubtful"),
          position_m: (.metrics.ape.translation_m.rmse | short), expected_m: (.health.expected_error_m | short)
        }' "$scratch/out/report.json"
    done
  done
}

# Each is a title, then the settings that give the paper's filter that one addition.
additions_to_paper=(
  "Nothing:"
  "Keyframes by parallax:filter.keyframe_parallax_px=7"
  "Landmarks in the state:filter.max_landmarks=50"
  "Track weights:filter.track_weights=true filter.track_persistence=9 filter.track_correlation=0.02"
  "Allowance for real IMUs:filter.accel_noise_scale=7 filter.gyro_turn_noise=0.0004 filter.accel_turn_walk=0.06"
  "Adaptive IMU noise:filter.adapt_imu_noise=true"
  "Iterated updates:filter.update_iterations=3"
  "Zero-velocity updates:filter.standstill=true"
  "Calibration:calibration.extrinsics=true calibration.time_offset=true calibration.distortion=true"
)

# record_studies FOLDER STUDY...: runs those studies on every case that find_cases has found.
record_studies() {
  local path name data cameras start openvins limit basalt study addition setting flags
  while IFS=$'\t' read -r path name data cameras start openvins limit _ basalt; do
    step "$(case_title "$name" "$start"), $cameras" >&2
    for study in "${@:2}"; do
      case $study:$cameras in
        offline:*) record offline "$1" --filter ri-msckf,msckf,fej-msckf,ri-ekf ;;
        online:*) record online "$1" --set online=true ;;
        prepared:*) record prepared "$1" --set init.preparing_filter=msckf ;;
        data:*)
          VARIANT=no-landmarks record data "$1" --filter ri-msckf --set filter.max_landmarks=0
          [[ -f $path/tracks.csv ]] ||
            VARIANT=1000-features record data "$1" --filter ri-msckf --set frontend.max_features=1000
          ;;
        paper:mono) record paper "$1" --profile paper --frontend orb ;;
        gap:mono)
          [[ $name == V2_01_easy ]] || continue
          for addition in "${additions_to_paper[@]}"; do
            flags=()
            for setting in ${addition##*:}; do flags+=(--set "$setting"); done
            VARIANT=${addition%:*} record gap "$1" --profile paper --frontend orb "${flags[@]}"
          done
          ;;
      esac
    done
    rm -rf "$scratch/cache"
  done <"$scratch/cases"
}

# bench_study STUDY FOLDER...: prints that study's table, and fails if a row misses its limit.
bench_study() {
  find_cases "${@:2}"
  record_studies "$scratch" "$1"
  python3 "$root/benchmarks/results_page.py" "$scratch" "$1"
}

bench_accuracy() { bench_study offline "$@"; }
bench_online() { bench_study online "$@"; }

# Each is a title, then the settings that take the addition away.
ablations=(
  "Nothing: the default profile:"
  "Second camera:cameras=mono"
  "Landmarks in the state:filter.max_landmarks=0"
  "Keyframes by parallax:filter.keyframe_parallax_px=0"
  "Track weights:filter.track_weights=false"
  "Persistent track errors:filter.track_persistence=1 filter.track_drift=0"
  "Shared track errors:filter.track_correlation=0"
  "Iterated updates:filter.update_iterations=1"
  "Patch templates:frontend.templates=false"
  "Allowance for real IMUs:filter.accel_noise_scale=1 filter.gyro_turn_noise=0 filter.accel_turn_walk=0"
  "Adaptive IMU noise:filter.adapt_imu_noise=false"
  "Distortion calibration:calibration.distortion=false"
  "Extrinsic calibration:calibration.extrinsics=false"
  "Time-offset calibration:calibration.time_offset=false"
  "Zero-velocity updates:filter.standstill=false"
  "Moving start:init.moving_start=false"
)

# simulated_error SCENARIO FLAG...
simulated_error() {
  rm -rf "$scratch/out"
  "$RIVIO" montecarlo --scenario "$root/datasets/$1.yaml" --profile default --filter ri-msckf \
    --runs "$REPEATS" --out "$scratch/out" "${@:2}" >/dev/null 2>&1 || { echo failed && return; }
  printf '%.3f\n' "$(jq '.filters[0].overall.rms_position_m' "$scratch/out/report.json")"
}

bench_additions() {
  local path name data cameras start wanted ablation setting flags row rule='|---|'
  find_cases "$@"
  row='| Without |'
  while IFS=$'\t' read -r path name data cameras start _ _ wanted _; do
    [[ $wanted == yes ]] || continue
    row+=" $(case_title "$name" "$start"), $data, $cameras |" rule+='--:|'
  done <"$scratch/cases"
  printf '%s\n%s\n' "$row Long stop, simulated | Miscalibrated, simulated |" "$rule--:|--:|"
  for ablation in "${ablations[@]}"; do
    flags=()
    for setting in ${ablation##*:}; do flags+=(--set "$setting"); done
    row="| ${ablation%:*} |"
    while IFS=$'\t' read -r path name data cameras start _ _ wanted _; do
      [[ $wanted == yes ]] || continue
      if [[ $ablation == *cameras=mono ]]; then cameras=mono; fi
      run_case "$path" "$data" "$cameras" "$start" --filter ri-msckf --cache "$scratch/cache" "${flags[@]}"
      row+=" $(median ri-msckf .metrics.ape.translation_m.rmse) |"
    done <"$scratch/cases"
    echo "$row $(simulated_error long_stop "${flags[@]}") | $(simulated_error miscalibrated "${flags[@]}") |"
  done
}
