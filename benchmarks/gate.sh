# shellcheck shell=bash
# Runs each change of benchmarks/gate_changes.txt with 40 seeds, for benchmarks/gate_study.cpp.

# run_gate_changes FOLDER WORK: FOLDER holds the recordings. Finished runs in WORK are kept.
run_gate_changes() {
  local recording options settings setting flags changed
  while read -r recording options settings; do
    [[ $recording != \#* ]] || continue
    flags=()
    [[ $options == - ]] || IFS=, read -ra flags <<<"$options"
    for setting in defaults $settings; do
      changed=()
      [[ $setting == defaults ]] || changed=(--set "$setting")
      "$RIVIO" run "$1/$recording" "${flags[@]}" "${changed[@]}" --repeats 40 --no-pose-csv --resume \
        --cache "$2/.cache" --out "$2/$recording/$setting" >/dev/null 2>"$2/.log" ||
        (($? == 1)) || fail "$(cat "$2/.log")"
    done
  done <"${root:?}/benchmarks/gate_changes.txt"
}

# bench_gate FOLDER WORK
bench_gate() {
  mkdir -p "$2"
  run_gate_changes "$1" "$2"
  configure "$root/build"
  build "$root/build" gate_study
  "$root/build/benchmarks/gate_study" "$2"
}
