#include "comparison/scoreboard.h"

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

bool HaveSameResult(const Trial& a, const Trial& b) {
  constexpr double kRounding = 1e-4;
  if (a.failed() || b.failed() || a.values.size() != b.values.size()) return false;
  for (const auto& [figure, value] : a.values) {
    if (figure.aspect() == Aspect::kTime) continue;
    const auto other = b.values.find(figure);
    if (other == b.values.end() || std::abs(other->second - value) > kRounding * value)
      return false;
  }
  return true;
}

}  // namespace

void ScoreEntry::MarkDuplicates() {
  for (size_t i = 0; i < trials.size(); ++i) {
    for (size_t earlier = 0; earlier < i && !trials[i].duplicate; ++earlier) {
      trials[i].duplicate = HaveSameResult(trials[earlier], trials[i]);
    }
  }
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
      if (entry.external == external && std::ranges::count(methods, entry.method) == 0) {
        methods.push_back(entry.method);
      }
    }
  }
  return methods;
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
