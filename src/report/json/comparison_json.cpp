#include "report/gate.h"
#include "report/history.h"
#include "report/json/facts_json.h"
#include "report/json/json_archive.h"
#include "report/json/report_files.h"

namespace rivio {

void Describe(JsonWriter& io, Method& method) {
  io("filter", method.filter);
  io("variant", method.variant);
}

void Describe(JsonWriter& io, GateCheck& check) {
  io("figure", check.figure.Key());
  io("baseline", check.baseline);
  io("current", check.current);
  io("change", check.change);
  io("allowed", check.allowed);
  io("at_most", check.at_most);
  io("verdict", check.verdict);
  io("paired", check.paired);
}

void Describe(JsonWriter& io, Difference& difference) {
  io("what", difference.what);
  io("baseline", difference.baseline);
  io("current", difference.current);
}

void Describe(JsonWriter& io, SeedSpread& spread) {
  io("median", spread.median);
  io("min", spread.min);
  io("max", spread.max);
}

void Describe(JsonWriter& io, ChangeInterval& interval) {
  io("low", interval.low);
  io("high", interval.high);
}

void Describe(JsonWriter& io, PairedDifference& difference) {
  io("verdict", difference.verdict);
  io("change", difference.change);
  io("interval", difference.interval);
  io("pairs", difference.pairs);
  io("paired_by", std::string(difference.over_sequences ? "sequence" : "seed"));
  io("paired", difference.paired);
  io("seed_interval", difference.seed_interval);
  io("sequences_better", difference.sequences_better);
  io("sequences_worse", difference.sequences_worse);
  io("duplicate_pairs", difference.duplicate_pairs);
  io("unequal_pairs", difference.unequal_pairs);
  io("within_reference_error", difference.within_reference_error);
}

namespace {

void WriteByFigure(JsonWriter& io, const char* key, const auto& by_figure) {
  JsonWriter object = io.Object(key);
  for (const auto& [figure, value] : by_figure) object(figure.Key(), value);
}

}  // namespace

void Describe(JsonWriter& io, SweepStanding& standing) {
  io("variant", standing.variant);
  io("fails_gate", standing.fails_gate);
  WriteByFigure(io, "differences", standing.differences);
}

void Describe(JsonWriter& io, SweepRanking& ranking) {
  io("filter", ranking.filter);
  io("outcome", ranking.outcome);
  io("candidate", ranking.candidate);
  io("winner", ranking.outcome == SweepOutcome::kConfirmed ? ranking.candidate : std::nullopt);
  io("fresh", ranking.fresh);
  io("variants", ranking.standings);
}

void Describe(JsonWriter& io, Sweep& sweep) {
  io("defaults", sweep.defaults);
  io("idle_settings", sweep.idle_settings);
  io("filters", sweep.filters);
}

void Describe(JsonWriter& io, Standing& standing) {
  io.Inline(standing.method);
  io("runs", standing.runs);
  io("failed", standing.failed);
  io("doubtful", standing.doubtful);
  io("partial", standing.partial);
  io("expected_error_m", standing.expected_error_m);
  io("scored_share", standing.scored_share);
  WriteByFigure(io, "figures", standing.figures);
  io("against", standing.against);
  WriteByFigure(io, "differences", standing.differences);
}

void Describe(JsonWriter& io, Ranking& ranking) {
  io("sequence", ranking.sequence);
  io("data", ranking.pool);
  io("filters", ranking.standings);
}

std::string ComparisonJson(const Comparison& comparison) {
  JsonWriter writer = JsonWriter::Document("comparison");
  writer("overall", comparison.overall.standings);
  writer("overall_data", comparison.overall.pool);
  writer("other_pools", comparison.other_pools);
  writer("sequences", comparison.sequences);
  writer("sweep",
         comparison.sweep.filters.empty() ? std::nullopt : std::optional(comparison.sweep));
  return writer.Text();
}

void Describe(JsonWriter& io, Tolerances& tolerances) {
  io("accuracy", tolerances.accuracy);
  io("consistency", tolerances.consistency);
  io("coverage", tolerances.coverage);
  io("time", tolerances.time);
  io("allow_fewer_seeds", tolerances.allow_fewer_seeds);
}

void Describe(JsonWriter& io, GateSide& side) {
  io("source", side.source);
  io.Inline(side.provenance);
}

void Describe(JsonWriter& io, GateCase& gate_case) {
  io("sequence", gate_case.sequence);
  io.Inline(gate_case.method);
  const bool is_new = gate_case.baseline_runs == 0 && gate_case.problems.empty();
  io("data", gate_case.pool);
  io("outcome", is_new ? std::nullopt : std::optional(gate_case.outcome()));
  io("passed", gate_case.outcome() == GateOutcome::kPassed);
  io("baseline_runs", gate_case.baseline_runs);
  io("current_runs", gate_case.current_runs);
  io("baseline_doubtful", gate_case.baseline_doubtful);
  io("current_doubtful", gate_case.current_doubtful);
  io("problems", gate_case.problems);
  io("open_question", gate_case.open_question);
  io("seeds_needed", gate_case.seeds_needed);
  io("worst_interval_s", gate_case.worst_interval_s);
  io("checks", gate_case.checks);
}

std::string GateJson(const GateResult& result) {
  JsonWriter writer = JsonWriter::Document("gate");
  writer("outcome", result.outcome());
  writer("passed", result.outcome() == GateOutcome::kPassed);
  writer("baseline", result.baseline);
  writer("current", result.current);
  writer("tolerances", result.tolerances);
  writer("differences", result.differences);
  writer("notes", result.notes);
  writer("open_questions", result.open_questions);
  writer("cases", result.cases);
  return writer.Text();
}

void Describe(JsonWriter& io, HistoryPoint& point) {
  io("name", point.name);
  io("source", point.source);
  io.Inline(point.provenance);
  io("created_utc", point.created_utc);
  io("differences", point.differences);
  io("accepted", point.acceptances);
}

void Describe(JsonWriter& io, FigureStep& step) {
  io("point", step.point);
  io("since_point", step.since_point);
  io.Inline(step.check);
}

void Describe(JsonWriter& io, Trend& trend) {
  io("figure", trend.figure.Key());
  io("values", trend.values);
  io("steps", trend.steps);
}

void Describe(JsonWriter& io, HistoryEvent& event) {
  io("point", event.point);
  io("what", event.what);
}

void Describe(JsonWriter& io, HistoryLine& line) {
  io("sequence", line.sequence);
  io.Inline(line.method);
  io("runs", line.runs);
  io("failed", line.failed);
  io("doubtful", line.doubtful);
  io("events", line.events);
  io("trends", line.trends);
}

std::string HistoryJson(const History& history) {
  JsonWriter writer = JsonWriter::Document("history");
  writer("points", history.points);
  writer("summary", history.summary);
  writer("lines", history.lines);
  writer("warnings", history.warnings);
  return writer.Text();
}

}  // namespace rivio
