# shellcheck shell=bash disable=SC2154
# The accuracy tables of tools/bench, which sets root, scratch, RIVIO and REPEATS.

# Prints "path, name, data, cameras, start, OpenVINS, limit, in the additions table, Basalt", with
# tabs, for each case that the folders hold. A sequence that we do not know gets one plain row.
find_cases() {
  local index sequence stamp images
  find -L "$@" -path '*/cam0/data.csv' -print0 | sort -z | while IFS= read -r -d '' index; do
    sequence=$(realpath "${index%/cam0/data.csv}")
    sequence=${sequence%/mav0}
    stamp=$(grep -m 1 -o '^[0-9]\+' "$index" || true)
    images=$(grep -c '^[0-9]' "$index" || true)
    SEQUENCE=$sequence awk -v stamp="$stamp" -v images="$images" -v OFS='\t' '
      $2 "" == stamp && $3 == images { print ENVIRON["SEQUENCE"], $1, $4, $5, $6, $7, $8, $9, $10; known = 1 }
      END {
        name = ENVIRON["SEQUENCE"]; sub(".*/", "", name); gsub(/\|/, "\\|", name)
        if (!known) print ENVIRON["SEQUENCE"], name, "-", "auto", "-", "-", "-", "yes", "-"
      }' "$root/benchmarks/accuracy_cases.txt"
  done >"$scratch/cases"
  [[ -s $scratch/cases ]] || fail "found no cam0/data.csv under $*."
}

# run_case PATH DATA CAMERAS START FLAG...
# A run that fails still has its place in the report, so only a missing report stops the table.
run_case() {
  local flags=(--cameras "$3" --repeats "$REPEATS" --no-pose-csv --out "$scratch/out" "${@:5}")
  [[ $2 == - ]] || flags+=(--data "$2")
  [[ $4 == - ]] || flags+=(--start "$4")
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

# of_ri_msckf JQ_FILTER: over the array of its runs.
of_ri_msckf() {
  jq '[.runs[] | select(.filter == "ri-msckf")] | '"$1" "$scratch/out/report.json"
}

case_title() {
  if [[ $2 == - ]]; then echo "$1"; else echo "$1 from $2 s"; fi
}

bench_accuracy() {
  local path name data cameras start openvins limit basalt ours missed=0
  find_cases "$@"
  echo "| Sequence | Data | Cameras | RI-MSCKF m | Its worst seed | MSCKF m | OpenVINS m | Basalt m | RI-MSCKF ° | Adjusted NEES | Doubtful | Least coverage |"
  echo "|---|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
  while IFS=$'\t' read -r path name data cameras start openvins limit _ basalt; do
    run_case "$path" "$data" "$cameras" "$start"
    ours=$(median ri-msckf .metrics.ape.translation_m.rmse)
    if [[ $limit != - ]] &&
      ! awk -v ours="$ours" -v limit="$limit" 'BEGIN { exit !(ours ~ /^[0-9]/ && ours <= limit) }'; then
      ours+=" (over $limit)"
      missed=1
    fi
    printf '| %s | %s | %s | %s | %.2g | %s | %s | %s | %s | %s / %s | %s | %.2f |\n' \
      "$(case_title "$name" "$start")" "$data" "$cameras" "$ours" \
      "$(of_ri_msckf 'map(.metrics.ape.translation_m.rmse // 0) | max')" \
      "$(median msckf .metrics.ape.translation_m.rmse)" "$openvins" "$basalt" \
      "$(median ri-msckf .metrics.ape.rotation_deg.rmse)" \
      "$(median ri-msckf .metrics.nees_adjusted.orientation.median)" \
      "$(median ri-msckf .metrics.nees_adjusted.position.median)" \
      "$(of_ri_msckf 'map(select(.health.verdict == "doubtful")) | length')" \
      "$(jq '[.runs[].coverage] | min' "$scratch/out/report.json")"
  done <"$scratch/cases"
  return "$missed"
}

# Fails if a row is behind OpenVINS.
bench_online() {
  local path name data cameras start openvins basalt ours missed=0
  find_cases "$@"
  echo "| Sequence | Data | Cameras | RI-MSCKF m | Its worst seed | MSCKF m | OpenVINS m | Basalt m | Latest first pose s | Doubtful |"
  echo "|---|---|---|--:|--:|--:|--:|--:|--:|--:|"
  while IFS=$'\t' read -r path name data cameras start openvins _ _ basalt; do
    run_case "$path" "$data" "$cameras" "$start" --set online=true
    ours=$(median ri-msckf .metrics.ape.translation_m.rmse)
    if [[ $openvins == [0-9]* ]] &&
      ! awk -v ours="$ours" -v theirs="$openvins" 'BEGIN { exit !(ours ~ /^[0-9]/ && ours < theirs) }'; then
      missed=1
    fi
    printf '| %s | %s | %s | %s | %.2g | %s | %s | %s | %.1f | %s |\n' \
      "$(case_title "$name" "$start")" "$data" "$cameras" "$ours" \
      "$(of_ri_msckf 'map(.metrics.ape.translation_m.rmse // 0) | max')" \
      "$(median msckf .metrics.ape.translation_m.rmse)" "$openvins" "$basalt" \
      "$(of_ri_msckf 'map(.initialisation.after_s // 0) | max')" \
      "$(of_ri_msckf 'map(select(.health.verdict == "doubtful")) | length')"
  done <"$scratch/cases"
  return "$missed"
}

# Each is a title, then the settings that take the addition away.
ablations=(
  "Nothing: the default profile:"
  "Second camera:cameras=mono"
  "Landmarks in the state:filter.max_landmarks=0"
  "Keyframes by parallax:filter.keyframe_parallax_px=0"
  "Track weights:filter.track_weights=false"
  "Persistent track errors:filter.track_persistence=1 filter.track_drift=0"
  "Iterated updates:filter.update_iterations=1"
  "Patch templates:frontend.templates=false"
  "Allowance for real IMUs:filter.accel_noise_scale=1 filter.gyro_turn_noise=0 filter.accel_turn_walk=0"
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
