#include "report/json/json_archive.h"
#include "report/stress_report.h"

namespace rivio {

void Describe(JsonWriter& io, StressTrial& trial) {
  io("seed", trial.seed);
  io("failure", trial.failure);
  io("doubtful", trial.doubtful);
  io("values", trial.values);
}

void Describe(JsonWriter& io, IntervalEstimate& estimate) {
  io("value", estimate.value);
  io("low", estimate.low);
  io("high", estimate.high);
}

void Describe(JsonWriter& io, StressDifference& difference) {
  io("pairs", difference.pairs);
  io("change", difference.change);
  io("low", difference.low);
  io("high", difference.high);
  io("verdict", difference.verdict);
}

void Describe(JsonWriter& io, StressOutcome& outcome) {
  io("filter", outcome.filter);
  io("summary", outcome.summary);
  io("differences", outcome.differences);
  io("runs", outcome.trials);
}

void Describe(JsonWriter& io, StressLevel& level) {
  io("level", level.level);
  io("differ", level.ShowsDifference());
  io("filters", level.filters);
}

void Describe(JsonWriter& io, StressLadder& ladder) {
  io("setting", ladder.setting);
  io("differs_from", ladder.differs_from);
  io("levels", ladder.levels);
}

std::string StressJson(const StressReport& report) {
  std::vector<std::string> findings;
  for (const Statement& statement : StressStatements(report.study))
    findings.push_back(statement.Text());
  JsonWriter writer = JsonWriter::Document("stress");
  writer.Inline(report.provenance);
  writer("sequence", report.sequence.name);
  writer("data", report.sequence.data);
  writer("cameras", report.sequence.cameras);
  writer("duration_s", report.sequence.duration_s);
  writer("reference", report.sequence.ground_truth_source);
  writer("seed", report.first_seed);
  writer("repeats", report.repeats);
  writer("comparisons", report.study.comparisons);
  writer("findings", findings);
  writer("warnings", report.sequence.warnings);
  writer("settings", report.settings);
  writer("baseline", report.study.baseline);
  writer("hardships", report.study.ladders);
  writer("timing", report.timing);
  return writer.Text();
}

}  // namespace rivio
