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
  io("seed_interval", difference.seed_interval);
  io("sequences_better", difference.sequences_better);
  io("sequences_worse", difference.sequences_worse);
  io("duplicate_pairs", difference.duplicate_pairs);
  io("unequal_pairs", difference.unequal_pairs);
  io("within_reference_error", difference.within_reference_error);
}

void Describe(JsonWriter& io, Standing& standing) {
  const auto by_key = [&io](const char* key, const auto& by_figure) {
    JsonWriter object = io.Object(key);
    for (const auto& [figure, value] : by_figure) object(figure.Key(), value);
  };
  io.Inline(standing.method);
  io("runs", standing.runs);
  io("failed", standing.failed);
  io("doubtful", standing.doubtful);
  io("partial", standing.partial);
  io("expected_error_m", standing.expected_error_m);
  io("scored_share", standing.scored_share);
  by_key("figures", standing.figures);
  io("against", standing.against);
  by_key("differences", standing.differences);
}

void Describe(JsonWriter& io, Ranking& ranking) {
  io("sequence", ranking.sequence);
  io("filters", ranking.standings);
}

std::string ComparisonJson(const Comparison& comparison) {
  JsonWriter writer = JsonWriter::Document("comparison");
  writer("overall", comparison.overall.standings);
  writer("sequences", comparison.sequences);
  return writer.Text();
}

}  // namespace rivio
