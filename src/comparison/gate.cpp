#include "comparison/gate.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/display.h"
#include "comparison/gate_scores.h"
#include "comparison/reference_notice.h"
#include "comparison/regression.h"
#include "comparison/troubled_runs.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

/// One run this many times worse than the baseline's worst has failed, whatever its status.
constexpr double kBlowUpFactor = 10;

/// Of the false-alarm budget of a figure on each sequence, the share again for their mean.
constexpr double kOverallWeight = 0.4;

std::vector<GateDifference> DifferencesOf(const SettingValues& baseline,
                                          const SettingValues& current,
                                          const std::string& absent = "(not set)") {
  const auto text = [&absent](const SettingValues& values, const std::string& key) {
    return values.contains(key) ? FormatSetting(values.at(key)) : absent;
  };
  SettingValues both = baseline;
  both.insert(current.begin(), current.end());
  std::vector<GateDifference> differences;
  for (const auto& [key, value] : both) {
    GateDifference difference{key, text(baseline, key), text(current, key)};
    if (difference.baseline != difference.current) differences.push_back(std::move(difference));
  }
  return differences;
}

/// The one with the same name, or else the same recording under a new name.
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

void FindMissingFigures(const ScoreEntry& baseline, const ScoreEntry& current,
                        const Tolerances& tolerances, GateCase& result) {
  const auto runs_without = [](const ScoreEntry& entry, const Figure& figure) {
    return std::ranges::count_if(entry.trials, [&figure](const Trial& trial) {
      return !trial.failed() && !trial.values.contains(figure);
    });
  };
  std::vector<std::string> missing;
  for (const Figure& figure : baseline.Figures()) {
    if (GateWeightOf(figure, tolerances) == 0 || runs_without(baseline, figure) > 0) continue;
    // The longest RPE may lose its last pair in one run by chance.
    const bool lost = figure.length == 0 || TrialValues(current, figure).empty();
    if (lost && runs_without(current, figure) > 0) missing.push_back(figure.Label());
  }
  if (!missing.empty()) result.problems.push_back("Missing: " + JoinText(missing, ", "));
}

class Gate {
 public:
  Gate(const Scoreboard& baseline, const Scoreboard& current, const Tolerances& tolerances)
      : baseline_(baseline), current_(current) {
    result_.baseline = {baseline.source, baseline.provenance};
    result_.current = {current.source, current.provenance};
    result_.tolerances = tolerances;
  }

  GateResult Run() {
    RequireSameRules();
    result_.differences = DifferencesOf(baseline_.settings, current_.settings);
    for (const std::string& notice : NoticesOf(current_)) result_.notes.push_back(notice);
    for (const ScoredSequence& sequence : baseline_.sequences) AddSequence(sequence);
    if (!any_in_common_ && !current_.entries.empty()) {
      Refuse("they have no recording in common");
    }
    if (const auto notice = OfflineNotice(current_)) AddNote(*notice);
    AddNewEntries();
    for (const Method& method : baseline_.Methods()) AddOverall(method);
    JudgeAll();
    return std::move(result_);
  }

 private:
  struct Pending {
    size_t case_index = 0;
    Figure figure;
    FigureShift shift;
    double weight = 0;
  };

  [[noreturn]] void Refuse(const std::string& cause) const {
    throw InputError(PlainText(fmt::format(
        "cannot compare {} with {}: {}. Run both on the same data under the same rules, or renew "
        "the baseline.",
        baseline_.source, current_.source, cause)));
  }

  void RequireSameRules() const {
    if (baseline_.entries.empty()) Refuse("the baseline holds no runs");
    if (baseline_.headline != current_.headline) Refuse("only one is a Monte Carlo report");
    std::vector<std::string> rules;
    for (const GateDifference& rule : DifferencesOf(baseline_.scoring, current_.scoring)) {
      rules.push_back(fmt::format("{} is {} and {}", rule.what, rule.baseline, rule.current));
    }
    if (!rules.empty()) Refuse("their scoring rules differ: " + JoinText(rules, "; "));
  }

  void RequireNoNewRule(const std::string& where, const std::map<std::string, std::string>& one,
                        const std::map<std::string, std::string>& other,
                        std::string_view one_name) const {
    for (const auto& [what, used] : other) {
      if (!one.contains(what))
        Refuse(fmt::format("their scoring rules differ: on '{}', {} is {} but not in {}", where,
                           what, used, one_name));
    }
  }

  void CompareInputs(const ScoredSequence& before, const ScoredSequence& after) {
    const InputFingerprints& a = before.fingerprints;
    const InputFingerprints& b = after.fingerprints;
    if (const std::string mismatch = RecordingMismatch(a, b); !mismatch.empty()) {
      Refuse(fmt::format("'{}' {}", before.name, mismatch));
    }
    any_in_common_ = true;
    if (!a.ground_truth.empty() && !b.ground_truth.empty()) {
      RequireNoNewRule(before.name, before.reference_corrections, after.reference_corrections,
                       "the baseline");
      RequireNoNewRule(before.name, after.reference_corrections, before.reference_corrections,
                       "the current report");
    }
    const auto list = [&](std::string_view what, const std::string& x, const std::string& y) {
      if (x == y || a.recording.empty() || b.recording.empty()) return;
      const auto brief = [](const std::string& id) {
        return id.empty() ? "none" : id.substr(0, 12);
      };
      result_.differences.push_back(
          {fmt::format("{} of {}", what, before.name), brief(x), brief(y)});
    };
    list("calibration", a.calibration, b.calibration);
    list("tracks file", a.tracks, b.tracks);
    if (!a.recording.empty() && !b.recording.empty()) ListAdaptations(before, after);
    if (before.name != after.name) result_.differences.push_back({"name", before.name, after.name});
  }

  void ListAdaptations(const ScoredSequence& before, const ScoredSequence& after) {
    const auto values = [](const ScoredSequence& sequence) {
      return SettingValues(sequence.adapted.begin(), sequence.adapted.end());
    };
    for (GateDifference& difference : DifferencesOf(values(before), values(after), "(as given)")) {
      difference.what = fmt::format("adaptation {} of {}", difference.what, before.name);
      result_.differences.push_back(std::move(difference));
    }
  }

  void AddSequence(const ScoredSequence& sequence) {
    const ScoredSequence* counterpart = CounterpartOf(sequence, baseline_, current_);
    if (counterpart != nullptr) CompareInputs(sequence, *counterpart);
    for (const ScoreEntry& entry : baseline_.entries) {
      if (entry.sequence != sequence.name) continue;
      const ScoreEntry* other =
          counterpart != nullptr ? current_.Find(counterpart->name, entry.method) : nullptr;
      GateCase& added = AddCase(sequence.name, entry.method, entry.trials.size());
      if (other == nullptr) {
        added.problems.emplace_back("Missing: the current report has no such runs");
      } else {
        matched_.insert(other);
        if (entry.Failures() == 0)
          RequireNoNewRule(sequence.name, entry.conventions, other->conventions, "the baseline");
        CompareEntries(entry, *other, added);
      }
    }
  }

  GateCase& AddCase(std::optional<std::string> sequence, const Method& method, size_t runs) {
    return result_.cases.emplace_back(
        GateCase{std::move(sequence), method, static_cast<int>(runs), 0, {}, {}});
  }

  /// `added` is the last of the cases.
  void CompareEntries(const ScoreEntry& before, const ScoreEntry& after, GateCase& added) {
    const Tolerances& tolerances = result_.tolerances;
    added.current_runs = static_cast<int>(after.trials.size());
    if (added.current_runs < added.baseline_runs && !tolerances.allow_fewer_seeds) {
      added.problems.push_back(
          fmt::format("Missing: only {} of the baseline's {} runs. If that is meant, pass "
                      "--allow-fewer-seeds",
                      added.current_runs, added.baseline_runs));
    }
    AddTroubledRuns(before, after, added);
    FindMissingFigures(before, after, tolerances, added);
    FindBlowUp(before, after, added);
    for (const Figure& figure : before.Figures()) {
      const double weight = GateWeightOf(figure, tolerances);
      const std::optional<FigureShift> shift = ShiftOf(before, after, figure);
      if (weight == 0 || !shift) continue;
      pending_.push_back({result_.cases.size() - 1, figure, *shift, weight});
      if (shift->degrees_of_freedom > 0 || before.external) continue;
      if (shift->seedless) {
        if (figure == baseline_.headline)
          AddNote(
              "Where all seeds give the same run, as with --tracks, they are one sample and the "
              "tolerances alone decide.");
        continue;
      }
      AddNote(shift->same_seed
                  ? "With one run a side and the same seed, the tolerances alone decide, and a "
                    "harmless change can exceed them. Use --repeats 5 on both sides."
                  : "With one run a side and different seeds, a wide spread is assumed, and only "
                    "gross changes show. Use --repeats 5 on both sides.");
    }
    if (TrialValues(before, baseline_.headline).empty()) {
      AddNote(fmt::format("The baseline has no accuracy for {} on {}, so none is checked there.",
                          before.method.Label(), before.sequence));
    }
  }

  void AddTroubledRuns(const ScoreEntry& before, const ScoreEntry& after, GateCase& added) {
    const TroubledRuns troubled = CompareTroubledRuns(before, after);
    added.problems.insert(added.problems.end(), troubled.problems.begin(), troubled.problems.end());
    added.baseline_doubtful = before.DoubtfulRuns();
    added.current_doubtful = after.DoubtfulRuns();
    if (!troubled.note.empty()) AddNote(troubled.note);
  }

  /// A single wild run widens the spread enough to hide itself from the test of the mean.
  void FindBlowUp(const ScoreEntry& before, const ScoreEntry& after, GateCase& added) const {
    const Figure& figure = baseline_.headline;
    const std::vector<double> old_values = TrialValues(before, figure);
    const std::vector<double> values = TrialValues(after, figure);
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
  void AddOverall(const Method& method) {
    std::map<Figure, std::vector<FigureShift>> shifts;
    for (const Pending& check : pending_) {
      const GateCase& own = result_.cases[check.case_index];
      const ScoredSequence* sequence = current_.FindSequence(own.sequence.value_or(""));
      if (sequence != nullptr && sequence->scored_share < kLeastPooledShare) continue;
      if (own.method == method && check.figure.length == 0 && check.shift.degrees_of_freedom > 0) {
        shifts[check.figure].push_back(check.shift);
      }
    }
    std::erase_if(shifts, [](const auto& item) { return item.second.size() < 2; });
    if (shifts.empty()) return;
    GateCase overall{std::nullopt, method, 0, 0, {}, {}};
    for (const GateCase& other : result_.cases) {
      if (other.method != method) continue;
      overall.baseline_runs += other.baseline_runs;
      overall.current_runs += other.current_runs;
      overall.baseline_doubtful += other.baseline_doubtful;
      overall.current_doubtful += other.current_doubtful;
    }
    for (const auto& [figure, group] : shifts) {
      const double weight = kOverallWeight * static_cast<double>(group.size()) *
                            GateWeightOf(figure, result_.tolerances);
      pending_.push_back({result_.cases.size(), figure, MeanShiftOf(group, figure), weight});
    }
    result_.cases.push_back(std::move(overall));
  }

  /// Bonferroni's bound: the checks share one budget, however they depend on each other.
  void JudgeAll() {
    double total_weight = 0;
    for (const Pending& check : pending_) total_weight += check.weight;
    for (const Pending& check : pending_) {
      result_.cases[check.case_index].checks.push_back(
          JudgeShift(check.figure, check.shift, kFalseAlarmBudget * check.weight / total_weight,
                     result_.tolerances));
    }
  }

  void AddNote(const std::string& note) {
    if (std::ranges::count(result_.notes, note) == 0) result_.notes.push_back(note);
  }

  const Scoreboard& baseline_;
  const Scoreboard& current_;
  GateResult result_;
  std::vector<Pending> pending_;
  std::set<const ScoreEntry*> matched_;
  bool any_in_common_ = false;
};

}  // namespace

bool GateCase::passed() const {
  return problems.empty() && std::ranges::count(checks, Verdict::kWorse, &GateCheck::verdict) == 0;
}

bool GateResult::passed() const {
  return std::ranges::all_of(cases, &GateCase::passed);
}

GateResult CompareScoreboards(const Scoreboard& baseline, const Scoreboard& current,
                              const Tolerances& tolerances) {
  return Gate(baseline, current, tolerances).Run();
}

}  // namespace rivio
