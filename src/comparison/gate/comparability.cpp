#include "comparison/gate/comparability.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/display.h"
#include "common/text/nearest_name.h"
#include "comparison/differences.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

using Rules = std::map<std::string, std::string>;

std::string RuleLackedBy(const Rules& one, std::string_view one_name, const Rules& other,
                         const std::string& sequence) {
  for (const auto& [what, used] : other) {
    if (one.contains(what)) continue;
    return fmt::format("their scoring rules differ: on '{}', {} is {} but not in {}", sequence,
                       what, used, one_name);
  }
  return {};
}

bool IsChosen(const std::vector<std::string>& names, const std::string& name) {
  return names.empty() || std::ranges::count(names, name) > 0;
}

void RequireKnownNames(const GatePart& part, const Scoreboard& baseline,
                       const Scoreboard& current) {
  const auto require = [&](std::string_view kind, const std::vector<std::string>& names,
                           const auto& name_of) {
    std::set<std::string> known;
    for (const Scoreboard* board : {&baseline, &current}) {
      for (const ScoreEntry& entry : board->entries) known.insert(name_of(entry));
    }
    for (const std::string& name : names)
      IndexOfName(kind, name, std::vector(known.begin(), known.end()));
  };
  require("sequence", part.sequences, [](const ScoreEntry& each) { return each.sequence; });
  require("filter", part.filters, [](const ScoreEntry& each) { return each.method.filter; });
  require("variant", part.variants, [](const ScoreEntry& each) { return each.method.variant; });
}

}  // namespace

void RefuseToCompare(const Scoreboard& baseline, const Scoreboard& current,
                     const std::string& cause) {
  throw InputError(PlainText(fmt::format(
      "cannot compare {} with {}: {}. Run both on the same data under the same rules, or renew "
      "the baseline.",
      baseline.source, current.source, cause)));
}

void RequireSameScoring(const Scoreboard& baseline, const Scoreboard& current) {
  if (baseline.entries.empty()) RefuseToCompare(baseline, current, "the baseline holds no runs");
  if (baseline.headline != current.headline)
    RefuseToCompare(baseline, current, "only one is a Monte Carlo report");
  std::vector<std::string> rules;
  for (const Difference& rule : DifferencesOf(baseline.scoring, current.scoring))
    rules.push_back(fmt::format("{} is {} and {}", rule.what, rule.baseline, rule.current));
  if (!rules.empty())
    RefuseToCompare(baseline, current, "their scoring rules differ: " + JoinText(rules, "; "));
}

const ScoredSequence* CounterpartOf(const ScoredSequence& sequence, const Scoreboard& baseline,
                                    const Scoreboard& current) {
  if (const ScoredSequence* named = current.FindSequence(sequence.name)) return named;
  const std::string& recording = sequence.fingerprints.recording;
  const auto found = std::ranges::find_if(current.sequences, [&](const ScoredSequence& other) {
    return !recording.empty() && other.fingerprints.recording == recording &&
           baseline.FindSequence(other.name) == nullptr;
  });
  return found == current.sequences.end() ? nullptr : &*found;
}

std::string ObstacleBetween(const ScoredSequence& baseline, const ScoredSequence& current) {
  const std::string mismatch = RecordingMismatch(baseline.fingerprints, current.fingerprints);
  if (!mismatch.empty()) return fmt::format("'{}' {}", baseline.name, mismatch);
  if (baseline.fingerprints.ground_truth.empty() || current.fingerprints.ground_truth.empty())
    return {};
  const Rules& before = baseline.reference_corrections;
  const Rules& after = current.reference_corrections;
  const std::string added = RuleLackedBy(before, "the baseline", after, baseline.name);
  return added.empty() ? RuleLackedBy(after, "the current report", before, baseline.name) : added;
}

std::string ObstacleBetween(const ScoreEntry& baseline, const ScoreEntry& current) {
  if (baseline.Failures() > 0) return {};
  return RuleLackedBy(baseline.conventions, "the baseline", current.conventions, baseline.sequence);
}

void KeepPart(const GatePart& part, Scoreboard& baseline, Scoreboard& current) {
  RequireKnownNames(part, baseline, current);
  std::vector<std::string> sequences = part.sequences;
  for (const ScoredSequence& sequence : baseline.sequences) {
    const ScoredSequence* other = CounterpartOf(sequence, baseline, current);
    if (other == nullptr || part.sequences.empty()) continue;
    if (IsChosen(part.sequences, sequence.name) || IsChosen(part.sequences, other->name))
      sequences.insert(sequences.end(), {sequence.name, other->name});
  }
  for (Scoreboard* board : {&baseline, &current}) {
    board->Keep([&](const ScoreEntry& entry) {
      return IsChosen(sequences, entry.sequence) && IsChosen(part.filters, entry.method.filter) &&
             IsChosen(part.variants, entry.method.variant);
    });
    // What else it lacks was not asked for.
    if (!part.sequences.empty()) board->lack.clear();
  }
}

}  // namespace rivio
