#include "comparison/scoreboard.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/fingerprint.h"
#include "common/lists.h"
#include "common/statistics.h"
#include "comparison/statistics/inference.h"
#include "rivio/comparison/run_facts.h"

namespace rivio {

std::string FormatSetting(const SettingValue& value) {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

std::string_view Name(RunStatus status) {
  constexpr std::array kNames = {"ok",    "diverged",   "not_initialised",
                                 "error", "incomplete", "no_result"};
  return kNames.at(static_cast<size_t>(status));
}

std::string_view Name(DataKind kind) {
  constexpr std::array kNames = {"real", "hybrid", "simulated"};
  return kNames.at(static_cast<size_t>(kind));
}

bool AreSameFigure(double a, double b) {
  constexpr double kRounding = 1e-4;
  return std::abs(a - b) <= kRounding * a;
}

bool HaveSameResult(const Trial& a, const Trial& b) {
  const auto holds_all_of = [](const Trial& one, const Trial& other) {
    return std::ranges::all_of(other.values, [&one](const auto& item) {
      if (item.first.aspect() == Aspect::kTime || !item.first.is_judged()) return true;
      const auto found = one.values.find(item.first);
      return found != one.values.end() && AreSameFigure(item.second, found->second);
    });
  };
  return !a.failed() && !b.failed() && holds_all_of(a, b) && holds_all_of(b, a);
}

void ScoreEntry::MarkDuplicates() {
  const auto repeats_first = [this](const Trial& each) { return HaveSameResult(trials[0], each); };
  seedless |= trials.size() > 1 && std::ranges::all_of(trials, repeats_first);
  // Another system that has few outcomes meets them again by chance, and each time counts.
  if (external && !seedless) return;
  for (size_t i = 0; i < trials.size(); ++i) {
    for (size_t earlier = 0; earlier < i && !trials[i].duplicate; ++earlier) {
      trials[i].duplicate = HaveSameResult(trials[earlier], trials[i]);
    }
  }
}

std::vector<double> ScoreEntry::Values(const Figure& figure) const {
  std::vector<double> values;
  for (const Trial& trial : trials) {
    if (const auto found = trial.values.find(figure); found != trial.values.end())
      values.push_back(found->second);
  }
  return values;
}

std::vector<double> ScoreEntry::Samples(const Figure& figure) const {
  std::vector<double> samples;
  for (const Trial& trial : trials) {
    if (trial.IsSampleOf(figure) && trial.values.contains(figure))
      samples.push_back(LogError(figure, trial.values.at(figure)));
  }
  return samples;
}

std::optional<double> ScoreEntry::MedianOf(
    const std::function<std::optional<double>(const Trial&)>& value_of) const {
  std::vector<double> values;
  for (const Trial& trial : trials) {
    if (const std::optional<double> value = value_of(trial)) values.push_back(*value);
  }
  return values.empty() ? std::nullopt : std::optional(Median(values));
}

int ScoreEntry::DoubtfulRuns() const {
  return static_cast<int>(std::ranges::count_if(trials, &Trial::doubtful));
}

int ScoreEntry::Failures() const {
  return static_cast<int>(std::ranges::count_if(trials, &Trial::failed));
}

std::set<Figure> ScoreEntry::Figures() const {
  std::set<Figure> figures;
  for (const Trial& trial : trials) {
    for (const auto& [figure, value] : trial.values) figures.insert(figure);
  }
  return figures;
}

const ScoreEntry* Scoreboard::Find(const std::string& sequence, const Method& method) const {
  const auto found = std::ranges::find_if(entries, [&](const ScoreEntry& entry) {
    return entry.method == method && entry.sequence == sequence;
  });
  return found == entries.end() ? nullptr : &*found;
}

const ScoredSequence* Scoreboard::FindSequence(const std::string& name) const {
  const auto found = std::ranges::find(sequences, name, &ScoredSequence::name);
  return found == sequences.end() ? nullptr : &*found;
}

std::vector<Method> Scoreboard::Methods() const {
  std::vector<Method> methods;
  // Other systems come last, so that they are judged against ours and not the other way round.
  for (const bool external : {false, true}) {
    for (const ScoreEntry& entry : entries) {
      if (entry.external == external) AddOnce(methods, entry.method);
    }
  }
  return methods;
}

std::vector<std::pair<DataKind, std::vector<std::string>>> Scoreboard::Pools() const {
  std::map<DataKind, std::vector<std::string>> pools;
  for (const ScoredSequence& sequence : sequences) {
    if (sequence.data) pools[*sequence.data];
  }
  const DataKind first = pools.empty() ? DataKind::kReal : pools.begin()->first;
  for (const ScoredSequence& sequence : sequences)
    pools[sequence.data.value_or(first)].push_back(sequence.name);
  return {pools.begin(), pools.end()};
}

std::string Scoreboard::Identity() const {
  constexpr size_t kDigits = 12;
  if (!acceptances.empty()) return acceptances.back().result;
  Fingerprint fingerprint;
  fingerprint.AddText(created_utc).AddText(provenance.commit).AddText(provenance.label);
  for (const ScoreEntry& entry : entries) {
    for (const double value : entry.Values(headline)) fingerprint.AddNumber(value);
  }
  return fingerprint.Hex().substr(0, kDigits);
}

void Scoreboard::Keep(const std::function<bool(const ScoreEntry&)>& is_wanted) {
  std::erase_if(entries, std::not_fn(is_wanted));
  std::erase_if(sequences, [this](const ScoredSequence& sequence) {
    return std::ranges::count(entries, sequence.name, &ScoreEntry::sequence) == 0;
  });
}

std::string PoolName(std::optional<DataKind> kind) {
  return kind ? "All " + std::string(Name(*kind)) + " sequences" : "All sequences";
}

std::string RecordingMismatch(const InputFingerprints& a, const InputFingerprints& b) {
  if (a.recording.empty() || b.recording.empty()) return {};
  if (a.recording != b.recording) return "is a different recording";
  // Either may lack images, a camera's, or be from before they were fingerprinted.
  const auto [image_a, image_b] = std::ranges::mismatch(a.images, b.images);
  if (image_a != a.images.end() && image_b != b.images.end()) return "has different images";
  if (!a.ground_truth_sensor.empty() && !b.ground_truth_sensor.empty() &&
      a.ground_truth_sensor != b.ground_truth_sensor)
    return "has its ground truth's sensor in a different place";
  // Ground truth that is gone shows as missing figures, and ground truth that is new as none.
  const bool both = !a.ground_truth.empty() && !b.ground_truth.empty();
  return both && a.ground_truth != b.ground_truth ? "has different ground truth" : "";
}

}  // namespace rivio
