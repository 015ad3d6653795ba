#include "comparison/gate/checks.h"

#include <algorithm>
#include <cmath>

#include "common/lists.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

/// A figure on the seeds that both sides ran.
struct CommonRuns {
  std::vector<double> before;
  std::vector<double> after;
  size_t seeds = 0;
  bool have_same_tracks = true;
  bool are_identical = true;
};

CommonRuns CommonRunsOf(const ScoreEntry& baseline, const ScoreEntry& current,
                        const Figure& figure) {
  CommonRuns runs;
  for (const Trial& a : baseline.trials) {
    const auto b = std::ranges::find(current.trials, a.seed, &Trial::seed);
    if (b == current.trials.end()) continue;
    ++runs.seeds;
    runs.have_same_tracks &= a.tracks == b->tracks;
    runs.are_identical &= a.failed() ? b->failed() : HaveSameResult(a, *b);
    if (!a.IsSampleOf(figure) && !b->IsSampleOf(figure)) continue;
    if (!a.values.contains(figure) || !b->values.contains(figure)) continue;
    runs.before.push_back(a.values.at(figure));
    runs.after.push_back(b->values.at(figure));
  }
  return runs;
}

/// A side whose repeats are identical is known exactly.
Shift ShiftOfSamples(const ScoreEntry& baseline, const ScoreEntry& current, const Figure& figure) {
  const std::vector<double> before = baseline.Samples(figure);
  const std::vector<double> after = current.Samples(figure);
  Shift shift = UnpairedShift(before, after);
  if (shift.freedom == 0) {
    shift.exact = baseline.seedless || current.seedless;
  } else if (before.size() == 1 && baseline.seedless) {
    shift.variance = PairedShift(after).variance;
  } else if (after.size() == 1 && current.seedless) {
    shift.variance = PairedShift(before).variance;
  }
  return shift;
}

double BoundOf(const Figure& figure, const Tolerances& tolerances) {
  return LogDifferenceOf(figure, kTolerancesRuledOut * tolerances.Of(figure));
}

}  // namespace

std::optional<FigureShift> ShiftOf(const ScoreEntry& baseline, const ScoreEntry& current,
                                   const Figure& figure, const KnownSpread& known) {
  const std::vector<double> before = baseline.Values(figure);
  const std::vector<double> after = current.Values(figure);
  if (before.empty() || after.empty()) return std::nullopt;
  const CommonRuns common = CommonRunsOf(baseline, current, figure);
  // Nothing says what another system does with a seed, or that its old files are not still there.
  const bool shares_seeds = common.seeds == current.trials.size() ||
                            (common.seeds == baseline.trials.size() && !current.external);
  const bool is_identical = shares_seeds && common.are_identical && !common.before.empty() &&
                            figure.aspect() != Aspect::kTime;
  if (is_identical) {
    const double value = TypicalValue(figure, common.after);
    return FigureShift{value, value, {.paired = true, .exact = true}};
  }
  if (shares_seeds && common.have_same_tracks && common.before.size() > 1 && !current.external) {
    std::vector<double> differences(common.before.size());
    for (size_t i = 0; i < differences.size(); ++i)
      differences[i] = LogError(figure, common.after[i]) - LogError(figure, common.before[i]);
    return FigureShift{TypicalValue(figure, common.before), TypicalValue(figure, common.after),
                       PairedShift(differences)};
  }
  Shift shift = ShiftOfSamples(baseline, current, figure);
  if (shift.freedom == 0) {
    shift.exact = known.spread.freedom == 0 && (shift.exact || known.seedless);
    shift.variance = 2 * known.spread.variance;
    shift.freedom = known.spread.freedom;
  }
  return FigureShift{TypicalValue(figure, before), TypicalValue(figure, after), shift};
}

FigureShift MeanShiftOf(std::span<const FigureShift> shifts, const Figure& figure) {
  return {TypicalValue(figure, Mapped(shifts, &FigureShift::baseline)),
          TypicalValue(figure, Mapped(shifts, &FigureShift::current)),
          MeanShift(Mapped(shifts, &FigureShift::shift))};
}

double GateWeightOf(const Figure& figure, const Tolerances& tolerances) {
  switch (figure.measure) {
    case Measure::kApeTranslation:
    case Measure::kRmsPosition:
      return 20;
    case Measure::kApeRotation:
    case Measure::kRmsOrientation:
    case Measure::kShape:
      return 4;
    case Measure::kNeesOrientation:
    case Measure::kNeesPose:
    case Measure::kAdjustedNeesOrientation:
    case Measure::kAdjustedNeesPose:
      return 2;
    case Measure::kNis:
    case Measure::kRpeTranslation:
    case Measure::kRpeRotation:
    case Measure::kCoverage:
      return 1;
    case Measure::kTime:
    case Measure::kEstimatorTime:
      return tolerances.time ? 4 : 0;
    default:
      return 0;
  }
}

GateCheck JudgeShift(const Figure& figure, const FigureShift& moved, const CheckRisks& risks,
                     const Tolerances& tolerances) {
  constexpr double kRoundingError = 1e-6;  // In metres or degrees.
  Shift shift = moved.shift;
  if (figure.aspect() == Aspect::kAccuracy &&
      std::max(moved.baseline, moved.current) < kRoundingError)
    shift = {.exact = true};
  const double tolerance = LogDifferenceOf(figure, tolerances.Of(figure));
  const double margin = shift.Margin(risks.false_pass);
  const auto change_of = [&figure](double log_difference) {
    return std::isinf(log_difference) ? log_difference : ChangeOf(figure, log_difference);
  };
  GateCheck check = {figure,
                     moved.baseline,
                     moved.current,
                     change_of(shift.mean),
                     change_of(std::max(tolerance, shift.Margin(risks.false_alarm))),
                     change_of(shift.mean + margin),
                     Verdict::kUndecided,
                     shift.paired};
  if (shift.IsBeyond(tolerance, risks.false_alarm)) {
    check.verdict = shift.mean > 0 ? Verdict::kWorse : Verdict::kBetter;
  } else if (std::abs(shift.mean) + margin <= BoundOf(figure, tolerances)) {
    check.verdict = Verdict::kEquivalent;
  }
  return check;
}

std::optional<int> RunsToDecide(const Figure& figure, const Shift& shift, const CheckRisks& risks,
                                const Tolerances& tolerances) {
  constexpr int kMostRuns = 1000;
  if (shift.freedom == 0) return std::nullopt;
  const double tolerance = LogDifferenceOf(figure, tolerances.Of(figure));
  for (int runs = static_cast<int>(shift.runs) + 1; runs <= kMostRuns; runs += 1 + runs / 10) {
    const Shift more = {shift.mean, shift.variance * shift.runs / runs,
                        std::max(shift.freedom, (shift.paired ? 1.0 : 2.0) * (runs - 1))};
    if (more.mean + more.Margin(risks.false_pass) <= BoundOf(figure, tolerances) ||
        more.IsBeyond(tolerance, risks.false_alarm))
      return runs;
  }
  return std::nullopt;
}

}  // namespace rivio
