#include "flags/tolerance_flags.h"

#include <fmt/core.h>

#include "rivio/common/error.h"

namespace rivio::cli {

void AddShareFlag(CommandLine& line, const std::string& name, std::optional<double>& share,
                  const std::string& help) {
  line.Custom(name, "SHARE", help, [&share](const std::string& text) {
    share = ParseTolerance(text);
    if (!share) throw InputError(fmt::format("expected {}, found '{}'", kToleranceForm, text));
  });
}

void ToleranceFlags::AddTo(CommandLine& line) {
  line.Section("Tolerances (a SHARE is written 0.1 or 10%)");
  AddShareFlag(line, "accuracy-tolerance", accuracy_, "growth of APE and RPE (default 10%)");
  AddShareFlag(line, "consistency-tolerance", consistency_,
               "growth of the factor between NEES and its ideal (default 25%)");
  AddShareFlag(line, "coverage-tolerance", coverage_, "frames that may be lost (default 2%)");
  AddShareFlag(line, "time-tolerance", time_, "growth of the time a frame (default: not checked)");
  line.Option("tolerances", "FILE", file_,
              R"(the same from JSON, as in {"accuracy": 0.2}; flags win over it)");
}

Tolerances ToleranceFlags::Resolve() const {
  Tolerances tolerances = file_.empty() ? Tolerances{} : ReadTolerances(file_);
  tolerances.accuracy = accuracy_.value_or(tolerances.accuracy);
  tolerances.consistency = consistency_.value_or(tolerances.consistency);
  tolerances.coverage = coverage_.value_or(tolerances.coverage);
  if (time_) tolerances.time = time_;
  return tolerances;
}

}  // namespace rivio::cli
