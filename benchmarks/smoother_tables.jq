# Turns the results that benchmarks/smoother.sh gathers into its two tables.

def median: sort | if length == 0 then nan else (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2 end;
def digits: if isinfinite then "failed" elif isnan then "-"
  else pow(10; 1 - (log10 | floor)) as $scale | . * $scale | round / $scale | tostring end;
def row: "| " + (map(tostring) | join(" | ")) + " |";
def runs($filter; $loops): [.runs[] | select(.filter == $filter and .variant == "smoother.loops=\($loops)")];
def errors: map(if .status == "ok" then .metrics.ape.translation_m.rmse // nan else infinite end);
def spread: "\(median | digits) [\(min | digits), \(max | digits)]";

map({
  head: [.title, (if .cameras > 1 then "stereo" else "mono" end)],
  filter: (runs("ri-msckf"; true) | errors),
  closed: (runs("smoother"; true) | errors),
  open: (runs("smoother"; false) | errors),
  loops: (runs("smoother"; true) | map(.map.loops // [])),
  doubtful: (runs("smoother"; true) | map(select(.health.verdict == "doubtful")) | length),
  against
} | select(.filter | median | isnan | not) | .ratio = (.closed | median) / (.filter | median))
| "| Sequence | Cameras | RI-MSCKF, m | Smoother, m | Ratio | Without loops, m | Loops | Worst loop, m | Doubtful |",
  "|---|---|--:|--:|--:|--:|--:|--:|--:|",
  (.[] | .head + [(.filter, .closed | spread), (.ratio | digits), (.open | median | digits),
    (.loops | map(length) | median), ([.loops[][].error_m] | max // nan | digits), .doubtful] | row),
  "",
  "The geometric mean of the ratios is \(map(.ratio | log) | add / length | exp | digits).",
  "",
  "| Sequence | Cameras | Against the truth, m | Against the smoother, m | Difference | Over twice the smoother's own |",
  "|---|---|--:|--:|--:|---|",
  (.[] | .head + [(.filter, .against | median | digits),
    "\(100 * ((.against | median) / (.filter | median) - 1) | round + 0)%",
    (if .ratio < 0.5 then "yes" else "no" end)] | row)
