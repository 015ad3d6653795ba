#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "common/text/display.h"
#include "common/text/nearest_name.h"
#include "common/text/numbers.h"
#include "report/json/figure_json.h"
#include "rivio/common/error.h"

namespace rivio {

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

std::optional<double> ParseTolerance(std::string_view text) {
  const bool is_percent = text.ends_with('%');
  const std::optional<double> value =
      ParseNumber(text.substr(0, text.size() - (is_percent ? 1 : 0)));
  if (!value || !std::isfinite(*value) || *value < 0 || (*value > 1 && !is_percent))
    return std::nullopt;
  return is_percent ? *value / 100 : *value;
}

Tolerances ReadTolerances(const std::filesystem::path& file) {
  const auto refuse = [&file](const std::string& problem) {
    throw InputError(fmt::format("{}: {}", file.string(), PlainText(problem)));
  };
  const Json document = ReadJsonFile(file);
  if (!document.is_object()) refuse(R"(expected an object, such as {"accuracy": 0.1}.)");

  Tolerances tolerances;
  const auto share = [&](const std::string& key) {
    const Json& value = document.at(key);
    const std::optional<double> parsed =
        ParseTolerance(value.is_string() ? value.get<std::string>() : value.dump());
    if (!parsed) refuse(fmt::format("'{}' must be {}.", key, kToleranceForm));
    return parsed.value_or(0);
  };
  const std::vector<std::string> keys = {"accuracy",          "consistency",    "coverage", "time",
                                         "allow_fewer_seeds", "schema_version", "$schema"};
  for (const auto& [key, value] : document.get_ref<const Json::object_t&>()) {
    if (std::ranges::count(keys, key) == 0) refuse(UnknownNameMessage("tolerance", key, keys));
    if (key == "accuracy") tolerances.accuracy = share(key);
    if (key == "consistency") tolerances.consistency = share(key);
    if (key == "coverage") tolerances.coverage = share(key);
    if (key == "time" && !value.is_null()) tolerances.time = share(key);
    if (key == "allow_fewer_seeds") {
      if (!value.is_boolean()) refuse("'allow_fewer_seeds' must be true or false.");
      tolerances.allow_fewer_seeds = value.get<bool>();
    }
  }
  return tolerances;
}

}  // namespace rivio
