#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/text/display.h"
#include "common/text/nearest_name.h"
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

void Describe(JsonWriter& io, GateDifference& difference) {
  io("what", difference.what);
  io("baseline", difference.baseline);
  io("current", difference.current);
}

void Describe(JsonWriter& io, GateCase& gate_case) {
  io("sequence", gate_case.sequence);
  io.Inline(gate_case.method);
  io("passed", gate_case.passed());
  io("baseline_runs", gate_case.baseline_runs);
  io("current_runs", gate_case.current_runs);
  io("baseline_doubtful", gate_case.baseline_doubtful);
  io("current_doubtful", gate_case.current_doubtful);
  io("problems", gate_case.problems);
  io("checks", gate_case.checks);
}

std::string GateJson(const GateResult& result) {
  JsonWriter writer = JsonWriter::Document("gate");
  writer("passed", result.passed());
  writer("baseline", result.baseline);
  writer("current", result.current);
  writer("tolerances", result.tolerances);
  writer("differences", result.differences);
  writer("notes", result.notes);
  writer("cases", result.cases);
  return writer.Text();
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
    if (!value.is_number() || value.get<double>() < 0) {
      refuse(fmt::format("'{}' must be a number from 0, such as 0.1 for 10%.", key));
    }
    return value.get<double>();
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
