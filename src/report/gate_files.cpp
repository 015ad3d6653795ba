#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "common/json/json.h"
#include "common/text/display.h"
#include "common/text/nearest_name.h"
#include "common/text/numbers.h"
#include "report/gate.h"
#include "rivio/common/error.h"

namespace rivio {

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

std::vector<GateFormat> GateFormats() {
  return {{"json", "every check as JSON", "gate.json", JsonMark("gate"), GateJson},
          {"markdown", "a summary for a pull request", "gate.md", "## rivio compare", GateMarkdown},
          {"junit", "JUnit XML, a test for each sequence and filter", "gate.xml",
           R"(name="rivio compare")", GateJunit},
          {"html", "a page that works offline, with camera frames in frames/ beside it",
           "gate.html", "Regression check " + std::string(kPageMark), GatePage}};
}

void WriteGateFrames(const GateResult& result, const std::filesystem::path& folder) {
  for (const auto& [name, sequence] : result.sequences) {
    for (const CameraFrame& frame : sequence.frames) {
      // A frame is named by its bytes, so one that is there is the same.
      if (!std::filesystem::exists(folder / frame.file))
        WriteFileAtomically(folder / frame.file, frame.jpeg);
    }
  }
}

}  // namespace rivio
