# shellcheck shell=bash disable=SC2154
# The cost of a stress study for tools/bench, which sets scratch, RIVIO and REPEATS.

# The runs come before and after the study, so that both see the same machine.
bench_stress() {
  local round
  for ((round = 0; round <= 2 * REPEATS; ++round)); do
    rm -rf "$scratch/out"
    if ((round == REPEATS)); then
      timed stress "$RIVIO" stress "$1" --out "$scratch/out"
    else
      timed run "$RIVIO" run "$1" --repeats 1 --out "$scratch/out"
    fi
  done
  echo "| Cores | One run, s | The default stress study, s | Ratio | Peak MB |"
  echo "|--:|--:|--:|--:|--:|"
  printf '| %s | %.2f | %.1f | %.0f | %.0f |\n' "$(nproc)" "$(quotient "$(middle run 1)" 1000)" \
    "$(quotient "$(middle stress 1)" 1000)" "$(quotient "$(middle stress 1)" "$(middle run 1)")" \
    "$(quotient "$(middle stress 2)" 976.5625)"
}
