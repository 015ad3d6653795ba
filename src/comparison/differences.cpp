#include "comparison/differences.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/statistics.h"
#include "common/text/display.h"

namespace rivio {
namespace {

std::optional<double> ExpectedErrorM(const ScoreEntry& entry) {
  std::vector<double> errors_m;
  for (const Trial& trial : entry.trials) {
    if (trial.expected_error_m) errors_m.push_back(*trial.expected_error_m);
  }
  return errors_m.empty() ? std::nullopt : std::optional(Median(errors_m));
}

}  // namespace

std::vector<Difference> DifferencesOf(const SettingValues& baseline, const SettingValues& current,
                                      const std::string& absent) {
  const auto text = [&absent](const SettingValues& values, const std::string& key) {
    return values.contains(key) ? FormatSetting(values.at(key)) : absent;
  };
  SettingValues both = baseline;
  both.insert(current.begin(), current.end());
  std::vector<Difference> differences;
  for (const auto& [key, value] : both) {
    Difference difference{key, text(baseline, key), text(current, key)};
    if (difference.baseline != difference.current) differences.push_back(std::move(difference));
  }
  return differences;
}

std::vector<Difference> DifferencesOf(const ScoredSequence& baseline,
                                      const ScoredSequence& current) {
  const auto values = [&baseline](const ScoredSequence& sequence) {
    const auto brief = [](const std::string& id) { return id.empty() ? "none" : id.substr(0, 12); };
    SettingValues all = {
        {"calibration of " + baseline.name, brief(sequence.fingerprints.calibration)},
        {"tracks file of " + baseline.name, brief(sequence.fingerprints.tracks)},
        {"name", sequence.name}};
    for (const auto& [what, used] : sequence.adapted)
      all[fmt::format("adaptation {} of {}", what, baseline.name)] = used;
    return all;
  };
  if (baseline.fingerprints.recording.empty() || current.fingerprints.recording.empty()) return {};
  return DifferencesOf(values(baseline), values(current), "(as given)");
}

std::vector<Difference> HealthDifferences(const ScoreEntry& baseline, const ScoreEntry& current) {
  const std::string where = fmt::format("{} on {}", current.method.Label(), current.sequence);
  std::vector<Difference> differences;
  const auto health = [](const ScoreEntry& entry) {
    return fmt::format("{} failed, {} doubtful of {}", entry.Failures(), entry.DoubtfulRuns(),
                       entry.trials.size());
  };
  if (baseline.Failures() != current.Failures() ||
      baseline.DoubtfulRuns() != current.DoubtfulRuns())
    differences.push_back({"health of " + where, health(baseline), health(current)});
  constexpr double kTellingFactor = 1.5;
  const std::optional<double> before_m = ExpectedErrorM(baseline);
  const std::optional<double> after_m = ExpectedErrorM(current);
  if (before_m && after_m &&
      std::max(*before_m, *after_m) > kTellingFactor * std::min(*before_m, *after_m)) {
    differences.push_back(
        {"expected error (m) of " + where, FormatFigure(*before_m), FormatFigure(*after_m)});
  }
  return differences;
}

}  // namespace rivio
