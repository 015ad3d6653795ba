#include "report/json/comparison_json.h"
#include "report/json/figure_json.h"

namespace rivio {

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

}  // namespace rivio
