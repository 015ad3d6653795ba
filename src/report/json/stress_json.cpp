#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "common/lists.h"
#include "report/json/facts_json.h"
#include "report/stress_report.h"
#include "rivio/common/error.h"

namespace rivio {

template <>
inline constexpr int kEnumSize<StressVerdict> = 4;

void Describe(auto& io, StressTrial& trial) {
  io("seed", trial.seed);
  io("failure", trial.failure);
  io("doubtful", trial.doubtful);
  io("values", trial.values);
}

void Describe(auto& io, IntervalEstimate& estimate) {
  io("value", estimate.value);
  io("low", estimate.low);
  io("high", estimate.high);
}

void Describe(auto& io, StressDifference& difference) {
  io("pairs", difference.pairs);
  io("change", difference.change);
  io("low", difference.low);
  io("high", difference.high);
  io("verdict", difference.verdict);
}

void Describe(auto& io, StressOutcome& outcome) {
  io.Required("filter", outcome.filter);
  io("external", outcome.external);
  io("summary", outcome.summary);
  io("differences", outcome.differences);
  io("runs", outcome.trials);
}

void Describe(auto& io, StressLevel& level) {
  io("level", level.level);
  bool differ = level.ShowsDifference();
  io("differ", differ);
  io.Required("filters", level.filters);
}

void Describe(auto& io, StressLadder& ladder) {
  io.Required("setting", ladder.setting);
  io("title", ladder.title);
  io("unit", ladder.unit);
  io("differs_from", ladder.differs_from);
  io.Required("levels", ladder.levels);
}

void DescribeStress(auto& io, auto& report, std::vector<std::string> findings) {
  io.Inline(report.provenance);
  io("sequence", report.sequence.name);
  io("data", report.sequence.data);
  io("cameras", report.sequence.cameras);
  io("duration_s", report.sequence.duration_s);
  io("reference", report.sequence.ground_truth_source);
  io("seed", report.first_seed);
  io("repeats", report.repeats);
  io("comparisons", report.study.comparisons);
  io("findings", findings);
  io("warnings", report.sequence.warnings);
  io("settings", report.settings);
  io.Required("baseline", report.study.baseline);
  io.Required("hardships", report.study.ladders);
  io("timing", report.timing);
}

std::string StressJson(const StressReport& report) {
  JsonWriter writer = JsonWriter::Document("stress");
  DescribeStress(writer, report, Mapped(StressStatements(report.study), &Statement::Text));
  return writer.Text();
}

StressReport StressReportFrom(const Json& document, const std::string& source) {
  const JsonReader reader(document, source, "stress");
  StressReport report;
  DescribeStress(reader, report, {});
  const size_t filters = report.study.baseline.filters.size();
  const auto is_whole = [filters](const StressLevel& level) {
    return !level.filters.empty() && level.filters.size() <= filters;
  };
  bool whole = is_whole(report.study.baseline);
  for (StressLadder& ladder : report.study.ladders) {
    if (ladder.title.empty()) ladder.title = ladder.setting;
    whole &=
        !ladder.levels.empty() && std::ranges::all_of(ladder.levels, [&](const StressLevel& level) {
          return is_whole(level) && level.filters.size() == ladder.levels.back().filters.size();
        });
  }
  if (!whole) {
    throw InputError(fmt::format("{}: lacks some levels or filters. Was it edited?", source));
  }
  return report;
}

}  // namespace rivio
