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

struct SampledValues {
  std::vector<double> before;
  std::vector<double> after;
};

std::vector<double> DistinctValues(const ScoreEntry& entry, const Figure& figure) {
  std::vector<double> values;
  for (const Trial& trial : entry.trials) {
    if (trial.IsSampleOf(figure) && trial.values.contains(figure))
      values.push_back(trial.values.at(figure));
  }
  return values;
}

bool IsSeedless(const ScoreEntry& entry) {
  return entry.trials.size() > 1 && std::ranges::count(entry.trials, false, &Trial::duplicate) == 1;
}

/// Nothing unless each seed of the smaller side is on the other too, with the same tracks.
SampledValues PairedValues(const ScoreEntry& baseline, const ScoreEntry& current,
                           const Figure& figure) {
  SampledValues values;
  size_t common = 0;
  for (const Trial& a : baseline.trials) {
    const auto b = std::ranges::find(current.trials, a.seed, &Trial::seed);
    if (b == current.trials.end()) continue;
    if (a.tracks != b->tracks) return {};
    ++common;
    if (!a.IsSampleOf(figure) && !b->IsSampleOf(figure)) continue;
    if (!a.values.contains(figure) || !b->values.contains(figure)) continue;
    values.before.push_back(a.values.at(figure));
    values.after.push_back(b->values.at(figure));
  }
  return common == std::min(baseline.trials.size(), current.trials.size()) ? values
                                                                           : SampledValues{};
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

/// `limit` is what the check allows, and `tolerance` the least that it could.
void AddSensitivity(const FigureShift& shift, double false_alarm, double tolerance, double limit,
                    GateCheck& check) {
  constexpr double kFourInFive = 0.8416;  // The standard normal's 80% quantile.
  constexpr double kMostSeeds = 100;
  const double assumed = shift.seedless ? 0 : std::sqrt(2.0) * AssumedSpreadOf(check.figure);
  const double error = shift.degrees_of_freedom > 0 ? std::sqrt(shift.variance) : assumed;
  check.detectable = ChangeOf(check.figure, limit + (shift.same_seed ? 0 : kFourInFive * error));
  if (shift.same_seed || error == 0) return;
  // The term in z is Guenther's allowance for an estimated spread (The American Statistician 35(4),
  // 1981). The aim is that the tolerance decides, and not chance.
  const double z = NormalQuantile(false_alarm);
  const double spread = error * std::sqrt(shift.runs);
  const double enough = std::pow(z * spread / std::max(tolerance, 1e-3), 2) + z * z / 2;
  const double seeds = std::ceil(std::max(std::min(enough, kMostSeeds), 2 * shift.runs));
  const double chance = z * spread / std::sqrt(seeds - z * z / 2);
  const double detectable =
      ChangeOf(check.figure, std::max(tolerance, chance) + kFourInFive * spread / std::sqrt(seeds));
  if (!(detectable < 0.9 * check.detectable)) return;
  check.more_seeds = static_cast<int>(seeds);
  check.detectable_with_more = detectable;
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
  SampledValues values = PairedValues(baseline, current, figure);
  const bool paired = values.before.size() > 1;
  if (!paired) values = {DistinctValues(baseline, figure), DistinctValues(current, figure)};
  const auto& [before, after] = values;
  if (before.empty() || after.empty()) return std::nullopt;
  const SampleMoments a = LogErrorMomentsOf(before, figure);
  const SampleMoments b = LogErrorMomentsOf(after, figure);

  FigureShift shift;
  shift.baseline = TypicalValue(figure, before);
  shift.current = TypicalValue(figure, after);
  shift.mean = b.mean - a.mean;
  shift.runs = 2 / (1 / a.count + 1 / b.count);
  shift.paired = paired;
  shift.degrees_of_freedom = paired ? a.count - 1 : a.count + b.count - 2;
  if (paired) {
    std::vector<double> differences(before.size());
    for (size_t i = 0; i < before.size(); ++i)
      differences[i] = LogError(figure, after[i]) - LogError(figure, before[i]);
    shift.variance =
        SampleMomentsOf(differences).sum_of_squares / (shift.degrees_of_freedom * a.count);
  } else if (shift.degrees_of_freedom > 0) {
    const double pooled = (a.sum_of_squares + b.sum_of_squares) / shift.degrees_of_freedom;
    shift.variance = pooled * (1 / a.count + 1 / b.count);
  }
  shift.overlap =
      shift.mean > 0 ? (a.max - a.mean) + (b.mean - b.min) : (a.mean - a.min) + (b.max - b.mean);
  shift.seedless = shift.degrees_of_freedom == 0 && (IsSeedless(baseline) || IsSeedless(current));
  shift.same_seed = shift.seedless || (baseline.trials.size() == 1 && current.trials.size() == 1 &&
                                       baseline.trials.front().seed == current.trials.front().seed);
  return shift;
}

FigureShift MeanShiftOf(std::span<const FigureShift> shifts, const Figure& figure) {
  const auto count = static_cast<double>(shifts.size());
  std::vector<double> before;
  std::vector<double> after;
  FigureShift mean;
  mean.runs = 0;
  mean.paired = true;
  double variance_spread = 0;
  for (const FigureShift& shift : shifts) {
    before.push_back(shift.baseline);
    after.push_back(shift.current);
    const double variance = shift.variance / (count * count);
    mean.mean += shift.mean / count;
    mean.overlap += shift.overlap / count;
    mean.variance += variance;
    mean.runs += shift.runs / count;
    mean.paired &= shift.paired;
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
      return tolerances.time ? 4 : 0;
    case Measure::kApePositionYaw:
    case Measure::kDriftTranslation:
    case Measure::kDriftRotation:
      break;
  }
  return 0;
}

GateCheck JudgeShift(const Figure& figure, const FigureShift& shift, double false_alarm,
                     const Tolerances& tolerances) {
  const double tolerance = LogDifferenceOf(figure, ToleranceOf(figure, tolerances));
  double limit = std::max(tolerance, ChanceLimitOf(figure, shift, false_alarm));
  if (figure.aspect() == Aspect::kAccuracy) {
    constexpr double kRoundingError = 1e-6;  // In metres or degrees.
    limit = std::max(limit, std::log1p(kRoundingError / std::max(shift.baseline, 1e-12)));
  }
  GateCheck check{figure, shift.baseline, shift.current, ChangeOf(figure, shift.mean),
                  ChangeOf(figure, limit)};
  if (std::abs(shift.mean) > limit + 1e-9) {
    check.verdict = shift.mean > 0 ? Verdict::kWorse : Verdict::kBetter;
  }
  check.paired = shift.paired;
  AddSensitivity(shift, false_alarm, tolerance, limit, check);
  return check;
}

}  // namespace rivio
