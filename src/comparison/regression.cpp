#include "comparison/regression.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/distributions.h"
#include "comparison/inference.h"

namespace rivio {
namespace {

SampleMoments LogErrorMomentsOf(std::vector<double> values, const Figure& figure) {
  for (double& value : values) value = LogError(figure, value);
  return SampleMomentsOf(values);
}

double ToleranceOf(const Figure& figure, const Tolerances& tolerances) {
  switch (figure.aspect()) {
    case Aspect::kAccuracy:
      return tolerances.accuracy;
    case Aspect::kConsistency:
      return tolerances.consistency;
    case Aspect::kCoverage:
      return tolerances.coverage;
    case Aspect::kTime:
      break;
  }
  return tolerances.time.value_or(std::numeric_limits<double>::max());
}

/// A generous standard deviation of log error over seeds, for where the runs are too few to tell.
double AssumedSpreadOf(const Figure& figure) {
  if (figure.aspect() == Aspect::kCoverage) return 0.02;
  return figure.aspect() == Aspect::kConsistency ? 0.5 : 0.2;
}

/// The largest shift that other seeds would explain.
double ChanceLimitOf(const Figure& figure, const FigureShift& shift, double false_alarm) {
  if (shift.same_seed) return 0;
  // Student's test is blind with two seeds, or when a fault scatters the runs widely. So it also
  // suffices that every run lies beyond every run of the other side, by more than two would differ.
  const double apart =
      shift.overlap + NormalQuantile(false_alarm) * std::sqrt(2.0) * AssumedSpreadOf(figure);
  if (shift.degrees_of_freedom == 0) return apart;
  return std::min(
      apart, StudentQuantile(shift.degrees_of_freedom, false_alarm) * std::sqrt(shift.variance));
}

}  // namespace

std::vector<double> TrialValues(const ScoreEntry& entry, const Figure& figure) {
  std::vector<double> values;
  for (const Trial& trial : entry.trials) {
    if (const auto found = trial.values.find(figure); found != trial.values.end()) {
      values.push_back(found->second);
    }
  }
  return values;
}

std::optional<FigureShift> ShiftOf(const ScoreEntry& baseline, const ScoreEntry& current,
                                   const Figure& figure) {
  const std::vector<double> before = TrialValues(baseline, figure);
  const std::vector<double> after = TrialValues(current, figure);
  if (before.empty() || after.empty()) return std::nullopt;
  const SampleMoments a = LogErrorMomentsOf(before, figure);
  const SampleMoments b = LogErrorMomentsOf(after, figure);

  FigureShift shift;
  shift.baseline = TypicalValue(figure, before);
  shift.current = TypicalValue(figure, after);
  shift.mean = b.mean - a.mean;
  shift.degrees_of_freedom = a.count + b.count - 2;
  if (shift.degrees_of_freedom > 0) {
    // Seeds are not paired: any change to the code deals all the runs afresh.
    const double pooled = (a.sum_of_squares + b.sum_of_squares) / shift.degrees_of_freedom;
    shift.variance = pooled * (1 / a.count + 1 / b.count);
  }
  shift.overlap =
      shift.mean > 0 ? (a.max - a.mean) + (b.mean - b.min) : (a.mean - a.min) + (b.max - b.mean);
  shift.same_seed = baseline.trials.size() == 1 && current.trials.size() == 1 &&
                    baseline.trials.front().seed == current.trials.front().seed;
  return shift;
}

FigureShift MeanShiftOf(std::span<const FigureShift> shifts, const Figure& figure) {
  const auto count = static_cast<double>(shifts.size());
  std::vector<double> before;
  std::vector<double> after;
  FigureShift mean;
  double variance_spread = 0;
  for (const FigureShift& shift : shifts) {
    before.push_back(shift.baseline);
    after.push_back(shift.current);
    const double variance = shift.variance / (count * count);
    mean.mean += shift.mean / count;
    mean.overlap += shift.overlap / count;
    mean.variance += variance;
    variance_spread += variance * variance / shift.degrees_of_freedom;
  }
  mean.baseline = TypicalValue(figure, before);
  mean.current = TypicalValue(figure, after);
  // The approximation of Welch and Satterthwaite.
  mean.degrees_of_freedom =
      variance_spread > 0 ? mean.variance * mean.variance / variance_spread : 1;
  return mean;
}

double GateWeightOf(const Figure& figure, const Tolerances& tolerances) {
  switch (figure.measure) {
    case Measure::kApeTranslation:
    case Measure::kRmsPosition:
      return 20;
    case Measure::kApeRotation:
    case Measure::kRmsOrientation:
    case Measure::kNeesOrientation:
    case Measure::kNeesPose:
      return 4;
    case Measure::kRpeTranslation:
    case Measure::kRpeRotation:
    case Measure::kCoverage:
      return 1;
    case Measure::kTime:
      return tolerances.time ? 4 : 0;
    case Measure::kApePositionYaw:
      break;
  }
  return 0;
}

GateCheck JudgeShift(const Figure& figure, const FigureShift& shift, double false_alarm,
                     const Tolerances& tolerances) {
  double limit = std::max(LogDifferenceOf(figure, ToleranceOf(figure, tolerances)),
                          ChanceLimitOf(figure, shift, false_alarm));
  if (figure.aspect() == Aspect::kAccuracy) {
    constexpr double kRoundingError = 1e-6;  // In metres or degrees.
    limit = std::max(limit, std::log1p(kRoundingError / std::max(shift.baseline, 1e-12)));
  }
  GateCheck check{figure, shift.baseline, shift.current, ChangeOf(figure, shift.mean),
                  ChangeOf(figure, limit)};
  if (std::abs(shift.mean) > limit + 1e-9) {
    check.verdict = shift.mean > 0 ? Verdict::kWorse : Verdict::kBetter;
  }
  return check;
}

}  // namespace rivio
