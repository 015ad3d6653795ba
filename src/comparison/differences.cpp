#include "comparison/differences.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/text/display.h"

namespace rivio {
namespace {

/// For each step of `after`, the square of what its error grew by.
std::vector<double> SquaredGrowth(const ErrorGrowth& before, const ErrorGrowth& after) {
  std::vector<double> growth(after.error_m.size());
  for (size_t i = 0; i < growth.size(); ++i) {
    const double t_s = after.start_s + (static_cast<double>(i) + 0.5) * after.step_s;
    const double step = std::floor((t_s - before.start_s) / before.step_s);
    if (!(step >= 0 && step < static_cast<double>(before.error_m.size()))) continue;
    const double grown_m = after.error_m[i] - before.error_m[static_cast<size_t>(step)];
    if (grown_m > 0) growth[i] = grown_m * grown_m;
  }
  return growth;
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
  const std::optional<double> before_m = baseline.MedianOf(&Trial::expected_error_m);
  const std::optional<double> after_m = current.MedianOf(&Trial::expected_error_m);
  if (before_m && after_m &&
      std::max(*before_m, *after_m) > kTellingFactor * std::min(*before_m, *after_m)) {
    differences.push_back(
        {"expected error (m) of " + where, FormatFigure(*before_m), FormatFigure(*after_m)});
  }
  return differences;
}

std::optional<std::array<double, 2>> WorstInterval(const ErrorGrowth& before,
                                                   const ErrorGrowth& after) {
  constexpr double kLengthS = 8;
  // An error shows after its cause, often only as the estimate recovers.
  constexpr double kShareBeforeCentre = 0.6;
  if (!(before.step_s > 0 && after.step_s > 0)) return std::nullopt;
  const std::vector<double> growth = SquaredGrowth(before, after);
  const double length_s = std::max(kLengthS, 3 * after.step_s);
  const auto width = static_cast<size_t>(std::min(0.5 * length_s / after.step_s, kLengthS));
  double most = 0;
  double centre = 0;
  for (size_t first = 0; first < growth.size(); ++first) {
    double sum = 0;
    double moment = 0;
    for (size_t i = first; i < std::min(first + width, growth.size()); ++i) {
      sum += growth[i];
      moment += growth[i] * (static_cast<double>(i) + 0.5);
    }
    if (sum <= most) continue;
    most = sum;
    centre = moment / sum;
  }
  if (most == 0) return std::nullopt;
  // In half seconds, which are exact.
  const double from_s =
      0.5 * std::round(2 * (after.start_s + centre * after.step_s - kShareBeforeCentre * length_s));
  const double end_s = after.start_s + static_cast<double>(growth.size()) * after.step_s;
  return std::array{std::max(0.0, from_s), std::min(end_s, from_s + length_s)};
}

}  // namespace rivio
