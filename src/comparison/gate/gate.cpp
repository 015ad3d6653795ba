#include "comparison/gate/gate.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/lists.h"
#include "common/text/display.h"
#include "comparison/differences.h"
#include "comparison/gate/comparability.h"
#include "comparison/gate/troubled_runs.h"
#include "comparison/notices.h"

namespace rivio {
namespace {

/// One run this many times worse than the baseline's worst has failed, whatever its status.
constexpr double kBlowUpFactor = 10;

/// Of the false-alarm budget of a figure on each sequence, the share again for their mean.
constexpr double kOverallWeight = 0.4;

bool IsPositionError(const Figure& figure) {
  return figure.measure == Measure::kApeTranslation || figure.measure == Measure::kRmsPosition ||
         figure.measure == Measure::kShape;
}

void FindMissingFigures(const ScoreEntry& baseline, const ScoreEntry& current,
                        const Tolerances& tolerances, GateCase& result) {
  const auto runs_without = [](const ScoreEntry& entry, const Figure& figure) {
    return std::ranges::count_if(entry.trials, [&figure](const Trial& trial) {
      return !trial.failed() && !trial.values.contains(figure);
    });
  };
  std::vector<std::string> missing;
  for (const Figure& figure : baseline.Figures()) {
    // Cached tracks have no time, and a run without innovations is not the worse for that.
    if (figure.aspect() == Aspect::kTime || figure.measure == Measure::kNis) continue;
    if (GateWeightOf(figure, tolerances) == 0 || runs_without(baseline, figure) > 0) continue;
    // The longest RPE may lose its last pair in one run by chance.
    const bool lost = figure.length == 0 || current.Values(figure).empty();
    if (lost && runs_without(current, figure) > 0) missing.push_back(figure.Label());
  }
  if (!missing.empty()) result.problems.push_back("Missing: " + JoinText(missing, ", "));
}

std::string WhyNoPositionCheck(const ScoreEntry& baseline, const ScoreEntry& current) {
  if (!baseline.AllFailed())
    return "The baseline has no position error, which takes ground truth. Leave it out, or give "
           "some.";
  return current.AllFailed() ? "Every run failed on both sides. Mend that, or leave it out."
                             : "Every run of the baseline failed. Accept a newer one.";
}

class Gate {
 public:
  Gate(const Scoreboard& baseline, const Scoreboard& current, const Tolerances& tolerances,
       const SpreadLookup& known)
      : baseline_(baseline), current_(current), known_(known) {
    result_.baseline = {baseline.source, baseline.provenance};
    result_.current = {current.source, current.provenance};
    result_.tolerances = tolerances;
  }

  GateResult Run() {
    RequireSameScoring(baseline_, current_);
    result_.differences = DifferencesOf(baseline_.settings, current_.settings);
    result_.notes = NoticesOf(current_);
    for (const ScoredSequence& sequence : baseline_.sequences) AddSequence(sequence);
    if (result_.sequences.empty() && !current_.entries.empty())
      RefuseIf("they have no recording in common");
    for (const auto& [side, board] :
         {std::pair("The baseline", &baseline_), std::pair("The current report", &current_)}) {
      if (board->lack.empty()) continue;
      result_.open_questions.push_back(fmt::format(
          "{} {}. Use the whole result, or name a part with --sequence.", side, board->lack));
    }
    if (const auto notice = OfflineNotice(current_)) AddNote(*notice);
    AddNewEntries();
    const auto pools = baseline_.Pools();
    for (const auto& [kind, sequences] : pools) {
      for (const Method& method : baseline_.Methods())
        AddMean(method, sequences, pools.size() > 1 ? std::optional(kind) : std::nullopt);
    }
    JudgeAll();
    KeepTellingFrames();
    return std::move(result_);
  }

 private:
  struct Pending {
    size_t case_index = 0;
    Figure figure;
    FigureShift moved;
    double weight = 0;
  };

  void RefuseIf(const std::string& cause) const {
    if (!cause.empty()) RefuseToCompare(baseline_, current_, cause);
  }

  void AddSequence(const ScoredSequence& sequence) {
    const ScoredSequence* counterpart = CounterpartOf(sequence, baseline_, current_);
    if (counterpart != nullptr) {
      RefuseIf(ObstacleBetween(sequence, *counterpart));
      AddAll(result_.differences, DifferencesOf(sequence, *counterpart));
      result_.sequences[sequence.name] = *counterpart;
    }
    for (const ScoreEntry& entry : baseline_.entries) {
      if (entry.sequence != sequence.name) continue;
      const ScoreEntry* other =
          counterpart != nullptr ? current_.Find(counterpart->name, entry.method) : nullptr;
      GateCase& added = AddCase(sequence.name, entry.method, entry.trials.size());
      if (other == nullptr) {
        added.problems.emplace_back("Missing: the current report has no such runs");
      } else {
        matched_.insert(other);
        RefuseIf(ObstacleBetween(entry, *other));
        CompareEntries(entry, *other, added);
      }
    }
  }

  GateCase& AddCase(std::optional<std::string> sequence, const Method& method, size_t runs) {
    return result_.cases.emplace_back(
        GateCase{std::move(sequence), method, static_cast<int>(runs)});
  }

  /// `added` is the last of the cases.
  void CompareEntries(const ScoreEntry& before, const ScoreEntry& after, GateCase& added) {
    const Tolerances& tolerances = result_.tolerances;
    added.current_runs = static_cast<int>(after.trials.size());
    added.has_seeds = after.trials.front().has_seed;
    // An accepted baseline is meant to have more seeds than a run needs.
    const bool fewer_are_meant =
        tolerances.allow_fewer_seeds || !baseline_.acceptances.empty() || current_.looks > 1;
    if (added.current_runs < added.baseline_runs && !fewer_are_meant) {
      added.problems.push_back(
          fmt::format("Missing: only {} of the baseline's {} runs. If that is meant, pass "
                      "--allow-fewer-seeds",
                      added.current_runs, added.baseline_runs));
    }
    AddTroubledRuns(before, after, added);
    FindMissingFigures(before, after, tolerances, added);
    FindBlowUp(before, after, added);
    AddAll(result_.differences, HealthDifferences(before, after));
    added.open_question = WhyNoPositionCheck(before, after);
    AddFigures(before, after);
    added.worst_interval_s = WorstInterval(before.course.growth, after.course.growth);
    added.baseline_course = before.course;
    added.current_course = after.course;
  }

  void AddFigures(const ScoreEntry& before, const ScoreEntry& after) {
    bool has_whole_time = false;
    for (const Figure& figure : before.Figures()) {
      const double weight = GateWeightOf(figure, result_.tolerances);
      if (weight == 0 || (figure.measure == Measure::kEstimatorTime && has_whole_time)) continue;
      const auto moved =
          ShiftOf(before, after, figure, known_ ? known_(before, figure) : KnownSpread());
      if (!moved) continue;
      has_whole_time |= figure.measure == Measure::kTime;
      pending_.push_back({result_.cases.size() - 1, figure, *moved, weight});
      if (figure.measure == Measure::kEstimatorTime)
        AddNote("Cached tracks take no time to make, so only the estimator's time is compared.");
      if (moved->shift.exact && !moved->shift.paired)
        AddNote("Where repeats are identical, as with --tracks, the tolerances alone decide.");
    }
  }

  void AddTroubledRuns(const ScoreEntry& before, const ScoreEntry& after, GateCase& added) {
    const TroubledRuns troubled = CompareTroubledRuns(before, after, current_.looks);
    AddAll(added.problems, troubled.problems);
    added.baseline_doubtful = before.DoubtfulRuns();
    added.current_doubtful = after.DoubtfulRuns();
    if (!troubled.note.empty()) AddNote(troubled.note);
  }

  /// A single wild run widens the spread enough to hide itself from the test of the mean.
  void FindBlowUp(const ScoreEntry& before, const ScoreEntry& after, GateCase& added) const {
    const Figure& figure = baseline_.headline;
    const std::vector<double> old_values = before.Values(figure);
    const std::vector<double> values = after.Values(figure);
    if (old_values.empty() || values.size() < 2) return;
    const double worst = std::ranges::max(old_values);
    const double limit = std::max(kBlowUpFactor, 1 + result_.tolerances.accuracy) * worst + 1e-6;
    if (std::ranges::max(values) <= limit) return;
    added.problems.push_back(fmt::format("Blown up: {} reaches {}; the baseline's worst is {}",
                                         figure.Label(), FormatFigure(std::ranges::max(values)),
                                         FormatFigure(worst)));
  }

  void AddNewEntries() {
    for (const ScoreEntry& entry : current_.entries) {
      if (matched_.contains(&entry)) continue;
      AddNote(fmt::format("The baseline lacks {} on {}, so only failures and doubts count there.",
                          entry.method.Label(), entry.sequence));
      GateCase& added = AddCase(entry.sequence, entry.method, 0);
      added.current_runs = static_cast<int>(entry.trials.size());
      AddTroubledRuns({}, entry, added);
    }
  }

  /// A worsening too small to show on any one sequence can show in their mean.
  void AddMean(const Method& method, const std::vector<std::string>& sequences,
               std::optional<DataKind> pool) {
    const auto is_pooled = [&](const GateCase& each) {
      const auto found = result_.sequences.find(each.sequence.value_or(""));
      return each.method == method && found != result_.sequences.end() &&
             std::ranges::count(sequences, found->first) > 0 &&
             found->second.scored_share >= kLeastPooledShare;
    };
    std::map<Figure, std::vector<FigureShift>> shifts;
    for (const Pending& check : pending_) {
      if (is_pooled(result_.cases[check.case_index]) && check.figure.length == 0 &&
          check.moved.shift.is_measured())
        shifts[check.figure].push_back(check.moved);
    }
    std::erase_if(shifts, [](const auto& item) { return item.second.size() < 2; });
    if (shifts.empty()) return;
    GateCase mean = {.sequence = std::nullopt, .method = method, .pool = pool};
    for (const GateCase& other : result_.cases) {
      if (!is_pooled(other)) continue;
      mean.baseline_runs += other.baseline_runs;
      mean.current_runs += other.current_runs;
      mean.baseline_doubtful += other.baseline_doubtful;
      mean.current_doubtful += other.current_doubtful;
    }
    for (const auto& [figure, group] : shifts) {
      const double weight = kOverallWeight * static_cast<double>(group.size()) *
                            GateWeightOf(figure, result_.tolerances);
      pending_.push_back({result_.cases.size(), figure, MeanShiftOf(group, figure), weight});
    }
    result_.cases.push_back(std::move(mean));
  }

  /// By Bonferroni's bound, all checks and all looks share the risk of a false alarm. A pass needs
  /// every case, so only the looks share its risk.
  void JudgeAll() {
    double total_weight = 0;
    for (const Pending& check : pending_) total_weight += check.weight;
    const double looks = std::max(1, current_.looks);
    for (const Pending& check : pending_) {
      const CheckRisks risks = {kRiskOfFalseAlarm * check.weight / total_weight / looks,
                                kRiskOfFalsePass / looks};
      GateCase& own = result_.cases[check.case_index];
      own.checks.push_back(JudgeShift(check.figure, check.moved, risks, result_.tolerances));
      if (own.sequence && IsPositionError(check.figure)) Answer(check.moved.shift, risks, own);
    }
  }

  /// The last check of `own` is that of its position error.
  void Answer(const Shift& shift, const CheckRisks& risks, GateCase& own) const {
    const GateCheck& check = own.checks.back();
    own.open_question.clear();
    if (check.at_most <= kTolerancesRuledOut * result_.tolerances.accuracy) return;
    const std::string seen =
        fmt::format("Position error changed by {}", FormatChange(check.change));
    if (!shift.is_measured()) {
      own.open_question = seen +
                          ", but one run a side shows no spread. Make five runs on each side, or "
                          "give earlier results with --history.";
      return;
    }
    // Past twice the baseline's seeds, over two thirds of the variance is the baseline's.
    own.useful_seeds = (shift.paired ? 1 : 2) * own.baseline_runs;
    own.seeds_needed = RunsToDecide(check.figure, shift, risks, result_.tolerances);
    own.open_question = fmt::format(
        "{}, and may have by up to {}. {} seeds a side would decide it.", seen,
        FormatChange(check.at_most),
        own.seeds_needed ? fmt::format("About {}", *own.seeds_needed) : "No likely number of");
    if (own.current_runs >= own.useful_seeds) {
      own.open_question +=
          fmt::format(" The baseline, with {}, is the limit: accept one with more.",
                      CountOf(own.baseline_runs, "seed"));
    }
  }

  void KeepTellingFrames() {
    for (auto& item : result_.sequences) {
      std::erase_if(item.second.frames, [&](const CameraFrame& frame) {
        return std::ranges::none_of(result_.cases, [&](const GateCase& each) {
          return each.sequence == item.first && each.Shows(frame);
        });
      });
    }
  }

  void AddNote(const std::string& note) { AddOnce(result_.notes, note); }

  const Scoreboard& baseline_;
  const Scoreboard& current_;
  const SpreadLookup& known_;
  GateResult result_;
  std::vector<Pending> pending_;
  std::set<const ScoreEntry*> matched_;
};

}  // namespace

std::string_view Name(GateOutcome outcome) {
  constexpr std::array kNames = {"passed", "inconclusive", "failed"};
  return kNames.at(static_cast<size_t>(outcome));
}

GateOutcome GateCase::outcome() const {
  if (!problems.empty() || std::ranges::count(checks, Verdict::kWorse, &GateCheck::verdict) > 0)
    return GateOutcome::kFailed;
  return open_question.empty() ? GateOutcome::kPassed : GateOutcome::kInconclusive;
}

const GateCheck* GateCase::position_check() const {
  const auto found = std::ranges::find_if(checks, IsPositionError, &GateCheck::figure);
  return found == checks.end() ? nullptr : &*found;
}

bool GateCase::Shows(const CameraFrame& frame) const {
  return worst_interval_s && outcome() != GateOutcome::kPassed &&
         frame.t_s >= worst_interval_s->front() && frame.t_s <= worst_interval_s->back();
}

GateOutcome GateResult::outcome() const {
  GateOutcome worst = open_questions.empty() ? GateOutcome::kPassed : GateOutcome::kInconclusive;
  for (const GateCase& each : cases) worst = std::max(worst, each.outcome());
  return worst;
}

GateResult CompareScoreboards(const Scoreboard& baseline, const Scoreboard& current,
                              const Tolerances& tolerances, const SpreadLookup& known) {
  return Gate(baseline, current, tolerances, known).Run();
}

}  // namespace rivio
