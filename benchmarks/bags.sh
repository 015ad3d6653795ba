# shellcheck shell=bash disable=SC2154
# The bag figures of tools/bench, which sets root, scratch, RIVIO and REPEATS.

# timed_run NAME DATASET FLAG...: also adds the CPU seconds to the file NAME-cpu.
timed_run() {
  rm -rf "$scratch/out"
  timed "$1" /usr/bin/time --format '%U %S' --output "$scratch/cpu" \
    "$RIVIO" run "$2" --repeats 1 --filter ri-msckf --no-groundtruth --out "$scratch/out" "${@:3}"
  awk '{ print $1 + $2 }' "$scratch/cpu" >>"$scratch/$1-cpu"
}

# The sequence as each container, against the folder that it was written from.
bench_bags() {
  local writers=$root/tools/bag-writers mav0 form bag round same calibration
  "$writers/install"
  mav0=$(dirname "$(find -L "$1" -type d -name imu0 -print -quit)")
  calibration=(--calibration "$mav0"/{cam?,imu0}/sensor.yaml)
  "$writers/asl_messages.py" "$mav0" >"$scratch/messages"
  echo "| Container | MB | Wall, times the folder's | CPU, times the folder's | Peak MB | Same trajectory |"
  echo "|---|--:|--:|--:|--:|---|"
  for form in ${BAG_FORMS:-none.bag lz4.bag bz2.bag none.mcap lz4.mcap zstd.mcap none.db3}; do
    bag=$scratch/bag.${form#*.}
    "$writers/write_bag.py" "$bag" --compression "${form%.*}" <"$scratch/messages"
    for ((round = 1; round <= REPEATS; ++round)); do
      timed_run "$form-folder" "$mav0" "${calibration[@]}"
      cp "$scratch"/out/trajectories/*/*.tum "$scratch/expected.tum"
      timed_run "$form" "$bag" "${calibration[@]}"
    done
    same=$(cmp --silent "$scratch"/out/trajectories/*/*.tum "$scratch/expected.tum" && echo yes || echo NO)
    printf '| %s, %s | %.0f | %.2f | %.2f | %.0f | %s |\n' "${form#*.}" "${form%.*}" \
      "$(quotient "$(stat -c %s "$bag")" 1e6)" \
      "$(quotient "$(middle "$form" 1)" "$(middle "$form-folder" 1)")" \
      "$(quotient "$(middle "$form-cpu" 1)" "$(middle "$form-folder-cpu" 1)")" \
      "$(quotient "$(middle "$form" 2)" 976.5625)" "$same"
    rm "$bag"
  done
}
