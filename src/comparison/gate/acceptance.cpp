#include "comparison/gate/acceptance.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/text/display.h"
#include "comparison/gate/checks.h"
#include "comparison/gate/comparability.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

bool HoldsEveryRunOf(const ScoreEntry& kept, const ScoreEntry& entry) {
  return std::ranges::all_of(entry.trials, [&kept](const Trial& trial) {
    const auto twin = std::ranges::find(kept.trials, trial.seed, &Trial::seed);
    return twin != kept.trials.end() && twin->status == trial.status &&
           twin->doubtful() == trial.doubtful() && (trial.failed() || HaveSameResult(trial, *twin));
  });
}

bool HasOtherTimes(const ScoreEntry& kept, const ScoreEntry& entry, double tolerance) {
  for (const Measure measure : {Measure::kTime, Measure::kEstimatorTime}) {
    if (const std::optional<FigureShift> moved = ShiftOf(kept, entry, {measure}))
      return std::abs(moved->shift.mean) > std::log1p(tolerance);
  }
  return false;
}

bool AreOfOneKind(const Scoreboard& a, const Scoreboard& b) {
  return a.headline == b.headline && a.scoring == b.scoring && a.given == b.given;
}

class Acceptor {
 public:
  Acceptor(Scoreboard baseline, const Scoreboard& result, const AcceptRequest& request)
      : outcome_{std::move(baseline), {}, {}}, result_(result), request_(request) {}

  AcceptOutcome Run() {
    Scoreboard& baseline = outcome_.baseline;
    const bool is_alike = AreOfOneKind(baseline, result_);
    std::set<std::string> kept;
    for (const ScoreEntry& entry : baseline.entries) {
      const ScoredSequence* now =
          CounterpartOf(*baseline.FindSequence(entry.sequence), baseline, result_);
      if (now == nullptr || result_.Find(now->name, entry.method) == nullptr)
        kept.insert(now == nullptr ? entry.sequence : entry.method.Label());
    }
    if (!kept.empty()) TellOfKept({kept.begin(), kept.end()}, is_alike);
    for (const ScoredSequence& sequence : result_.sequences) {
      if (!is_alike || HasChanged(sequence)) Renew(sequence);
    }
    if (!outcome_.renewed.empty()) Sign();
    return std::move(outcome_);
  }

 private:
  void TellOfKept(const std::vector<std::string>& names, bool is_alike) {
    if (!is_alike) {
      throw InputError(PlainText(fmt::format(
          "{} was made with other settings or scoring rules than {}, which would keep its runs of "
          "{}. Accept a result that has those too, or use another baseline.",
          result_.source, outcome_.baseline.source, JoinText(names, ", "))));
    }
    outcome_.notes.push_back(
        fmt::format("Its runs of {} stay as they were.", JoinText(names, ", ")));
  }

  bool HasChanged(const ScoredSequence& sequence) const {
    const ScoredSequence* kept = outcome_.baseline.FindSequence(sequence.name);
    if (kept == nullptr || !ObstacleBetween(*kept, sequence).empty()) return true;
    return std::ranges::any_of(result_.entries, [&](const ScoreEntry& entry) {
      if (entry.sequence != sequence.name) return false;
      const ScoreEntry* old = outcome_.baseline.Find(entry.sequence, entry.method);
      return old == nullptr || !HoldsEveryRunOf(*old, entry) ||
             (request_.time_tolerance && HasOtherTimes(*old, entry, *request_.time_tolerance));
    });
  }

  /// Entries keep their places, so that a diff shows only what changed.
  void Renew(const ScoredSequence& sequence) {
    Scoreboard& baseline = outcome_.baseline;
    outcome_.renewed.push_back(sequence.name);
    if (const ScoredSequence* old = CounterpartOf(sequence, result_, baseline)) {
      RequireRoomFor(*old, sequence);
      for (ScoreEntry& entry : baseline.entries) {
        if (entry.sequence == old->name) entry.sequence = sequence.name;
      }
      baseline.sequences[old - baseline.sequences.data()] = sequence;
    } else {
      baseline.sequences.push_back(sequence);
    }
    size_t former_seeds = 0;
    for (const ScoreEntry& entry : result_.entries) {
      if (entry.sequence != sequence.name) continue;
      const ScoreEntry* old = baseline.Find(entry.sequence, entry.method);
      if (old == nullptr) {
        baseline.entries.push_back(entry);
        continue;
      }
      if (old->trials.size() > entry.trials.size()) former_seeds = old->trials.size();
      baseline.entries[old - baseline.entries.data()] = entry;
    }
    if (former_seeds > 0) {
      outcome_.notes.push_back(
          fmt::format("{} had {} seeds and now has fewer, so its gate will more often be "
                      "inconclusive. Accept a run with --repeats {}.",
                      sequence.name, former_seeds, former_seeds));
    }
  }

  void RequireRoomFor(const ScoredSequence& old, const ScoredSequence& sequence) const {
    const std::string obstacle = ObstacleBetween(old, sequence);
    for (const ScoreEntry& entry : outcome_.baseline.entries) {
      if (obstacle.empty() || entry.sequence != old.name ||
          result_.Find(sequence.name, entry.method) != nullptr)
        continue;
      throw InputError(PlainText(fmt::format(
          "{} cannot join {}: {}. Accept a result that has {} too, or use another baseline.",
          result_.source, outcome_.baseline.source, obstacle, entry.method.Label())));
    }
  }

  void Sign() {
    Scoreboard signed_board = result_;
    signed_board.sequences = std::move(outcome_.baseline.sequences);
    signed_board.entries = std::move(outcome_.baseline.entries);
    signed_board.acceptances = std::move(outcome_.baseline.acceptances);
    signed_board.acceptances.push_back(
        {outcome_.renewed, request_.why, result_.provenance, result_.created_utc, {}});
    outcome_.baseline = std::move(signed_board);
  }

  AcceptOutcome outcome_;
  const Scoreboard& result_;
  const AcceptRequest& request_;
};

}  // namespace

AcceptOutcome Accept(std::optional<Scoreboard> baseline, Scoreboard result,
                     const AcceptRequest& request) {
  const std::string identity = result.Identity();
  Scoreboard none;
  KeepPart({request.sequences, {}, {}}, none, result);
  if (result.entries.empty()) throw InputError(PlainText(result.source + " holds no runs."));
  if (!result.lack.empty()) {
    throw InputError(
        PlainText(fmt::format("{} {}. Accept the whole result, or name a part with --sequence.",
                              result.source, result.lack)));
  }
  for (const ScoreEntry& entry : result.entries) {
    const auto broken = std::ranges::find(entry.trials, RunStatus::kError, &Trial::status);
    if (broken == entry.trials.end()) continue;
    throw InputError(PlainText(
        fmt::format("{}: {} was not run on {} ({}). Mend that, or name the others with --sequence.",
                    result.source, entry.method.Label(), entry.sequence, broken->failure)));
  }
  AcceptOutcome outcome = Acceptor(std::move(baseline).value_or(none), result, request).Run();
  if (!outcome.renewed.empty()) outcome.baseline.acceptances.back().result = identity;
  for (const ScoreEntry& entry : result.entries) {
    if (entry.Failures() + entry.DoubtfulRuns() == 0 ||
        std::ranges::count(outcome.renewed, entry.sequence) == 0)
      continue;
    outcome.notes.push_back(fmt::format(
        "{} fails {} and doubts {} of {} on {}.", entry.method.Label(), entry.Failures(),
        entry.DoubtfulRuns(), CountOf(entry.trials.size(), "run"), entry.sequence));
  }
  return outcome;
}

}  // namespace rivio
