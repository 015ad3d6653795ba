#include "evaluation/accuracy/relative_error.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "common/statistics.h"
#include "common/time.h"
#include "evaluation/alignment/moments.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

constexpr double kDeltaTolerance = 0.1;

/// How far each match is from the one before, in the spec's unit. The first entry is zero.
std::vector<double> StepsAlong(std::span<const PoseMatch> matches, const RpeSpec& spec,
                               double scale) {
  std::vector<double> steps(matches.size(), 0.0);
  for (size_t i = 1; i < matches.size(); ++i) {
    const PoseMatch& a = matches[i - 1];
    const PoseMatch& b = matches[i];
    if (spec.unit == RpeUnit::kSeconds) {
      steps[i] = ToSeconds(b.t_ns - a.t_ns);
    } else if (spec.pairs_from_reference) {
      steps[i] = (b.reference.p - a.reference.p).norm();
    } else {
      steps[i] = scale * (b.estimate.p - a.estimate.p).norm();
    }
  }
  return steps;
}

std::vector<PosePair> PairsByFrames(size_t count, const RpeSpec& spec) {
  std::vector<PosePair> pairs;
  const auto delta = static_cast<size_t>(spec.delta);
  for (size_t i = 0; i + delta < count; i += spec.all_pairs ? 1 : delta) {
    pairs.push_back({i, i + delta});
  }
  return pairs;
}

/// Marks a pose each time the steps add up to `delta`. As in evo, the first pose is no mark.
std::vector<PosePair> PairsBetweenMarks(std::span<const double> steps, double delta) {
  std::vector<PosePair> pairs;
  size_t last_mark = 0;
  double sum = 0;
  for (size_t i = 1; i < steps.size(); ++i) {
    sum += steps[i];
    if (sum < delta) continue;
    if (last_mark > 0) pairs.push_back({last_mark, i});
    last_mark = i;
    sum = 0;
  }
  return pairs;
}

/// The earliest later pose whose distance is nearest to `delta`, if that is within tolerance.
std::optional<size_t> PartnerOf(size_t from, std::span<const double> totals, double delta) {
  const std::span<const double> later = totals.subspan(from + 1);
  const auto excess = [&](double total) { return total - totals[from] - delta; };
  auto best = std::ranges::lower_bound(later, 0.0, {}, excess);
  if (best != later.begin() && (best == later.end() || -excess(best[-1]) <= excess(*best))) {
    best = std::ranges::lower_bound(later, best[-1]);
  }
  if (best == later.end() || std::abs(excess(*best)) > kDeltaTolerance * delta) return std::nullopt;
  return from + 1 + static_cast<size_t>(best - later.begin());
}

std::vector<PosePair> PairsOfStretch(std::span<const PoseMatch> matches, const RpeSpec& spec,
                                     double scale) {
  if (spec.unit == RpeUnit::kFrames) return PairsByFrames(matches.size(), spec);
  std::vector<double> along = StepsAlong(matches, spec, scale);
  if (spec.unit == RpeUnit::kMetres && !spec.all_pairs) return PairsBetweenMarks(along, spec.delta);
  std::partial_sum(along.begin(), along.end(), along.begin());
  std::vector<PosePair> pairs;
  for (size_t from = 0; from < along.size();) {
    const std::optional<size_t> to = PartnerOf(from, along, spec.delta);
    if (to) pairs.push_back({from, *to});
    from = to && !spec.all_pairs ? *to : from + 1;
  }
  return pairs;
}

/// Each lies between its two nearest values, in proportion, as the median does.
std::array<double, 2> QuartilesOf(std::vector<double>& values) {
  const auto at = [&values](double fraction) {
    const double rank = fraction * static_cast<double>(values.size() - 1);
    const double below = OrderStatistic(values, static_cast<size_t>(rank));
    const double above = OrderStatistic(values, static_cast<size_t>(std::ceil(rank)));
    return std::lerp(below, above, rank - std::floor(rank));
  };
  return {at(0.25), at(0.75)};
}

}  // namespace

std::vector<PosePair> SelectPairs(std::span<const PoseMatch> matches, const RpeSpec& spec,
                                  double scale, bool split_at_holes) {
  if (!split_at_holes) return PairsOfStretch(matches, spec, scale);
  std::vector<PosePair> pairs;
  for (size_t begin = 0, end = 0; begin < matches.size(); begin = end) {
    while (end < matches.size() && matches[end].holes_before == matches[begin].holes_before) ++end;
    for (const PosePair& pair : PairsOfStretch(matches.subspan(begin, end - begin), spec, scale)) {
      pairs.push_back({begin + pair.from, begin + pair.to});
    }
  }
  return pairs;
}

std::optional<Drift> KittiDrift(std::span<const PoseMatch> matches, double scale) {
  constexpr size_t kFramesBetweenStarts = 10;
  RpeSpec spec = {0, RpeUnit::kMetres, true, true};
  std::vector<double> along_m = StepsAlong(matches, spec, 1);
  std::partial_sum(along_m.begin(), along_m.end(), along_m.begin());
  Drift sums;
  for (int hundreds = 1; hundreds <= 8; ++hundreds) {
    spec.delta = 100 * hundreds;
    std::vector<PosePair> pairs;
    for (size_t from = 0; from < matches.size(); from += kFramesBetweenStarts) {
      const auto to = static_cast<size_t>(
          std::ranges::upper_bound(along_m, along_m[from] + spec.delta) - along_m.begin());
      if (to < matches.size() && matches[to].holes_before == matches[from].holes_before)
        pairs.push_back({from, to});
    }
    if (pairs.empty()) continue;
    const RpeResult errors = RelativeError(matches, pairs, spec, scale);
    sums.segments += errors.pairs;
    sums.translation_percent +=
        static_cast<double>(errors.pairs) * errors.translation_m.mean / hundreds;
    sums.rotation_deg_per_100m +=
        static_cast<double>(errors.pairs) * errors.rotation_deg.mean / hundreds;
  }
  if (sums.segments == 0) return std::nullopt;
  const auto count = static_cast<double>(sums.segments);
  return Drift{sums.segments, sums.translation_percent / count, sums.rotation_deg_per_100m / count};
}

RpeResult RelativeError(std::span<const PoseMatch> matches, std::span<const PosePair> pairs,
                        const RpeSpec& spec, double scale) {
  const auto motion = [](const Pose& from, const Pose& to) {
    return Pose{from.R.transpose() * to.R, from.R.transpose() * (to.p - from.p)};
  };
  std::vector<double> translations_m;
  std::vector<double> rotations_deg;
  translations_m.reserve(pairs.size());
  rotations_deg.reserve(pairs.size());
  for (const PosePair& pair : pairs) {
    const Pose reference = motion(matches[pair.from].reference, matches[pair.to].reference);
    const Pose estimate = motion(matches[pair.from].estimate, matches[pair.to].estimate);
    translations_m.push_back((scale * estimate.p - reference.p).norm());
    rotations_deg.push_back(AngleBetweenDeg(reference.R, estimate.R));
  }
  RpeResult result = {spec, std::ssize(pairs), Summarise(translations_m), Summarise(rotations_deg)};
  result.translation_quartiles_m = QuartilesOf(translations_m);
  result.rotation_quartiles_deg = QuartilesOf(rotations_deg);
  return result;
}

ErrorGrowth GrowthOfError(std::span<const PoseMatch> matches,
                          std::span<const AbsoluteError> errors) {
  constexpr double kLongestS = 1e6;
  const auto second_of = [&](size_t i) { return std::floor(ToSeconds(matches[i].t_ns)); };
  const double start_s = second_of(0);
  const double seconds = second_of(matches.size() - 1) - start_s + 1;
  if (seconds > kLongestS) return {};
  const double radius_m = std::sqrt(MomentsOf(matches).of_reference().trace());
  const auto error_between = [&](size_t a, size_t b) {
    if (!errors[a].rotation_deg) {
      return (errors[b].aligned_m - errors[b].reference_m - errors[a].aligned_m +
              errors[a].reference_m)
          .norm();
    }
    const Pose error = (matches[a].reference.Inverse() * matches[b].reference).Inverse() *
                       (matches[a].estimate.Inverse() * matches[b].estimate);
    return std::hypot(error.p.norm(), radius_m * LogSo3(error.R).norm());
  };
  ErrorGrowth growth = {start_s, 1, std::vector<double>(static_cast<size_t>(seconds), NAN)};
  for (size_t i = 1, anchor = 0; i < matches.size(); ++i) {
    if (second_of(i) != second_of(i - 1)) anchor = i - 1;
    if (errors[i].holes_before != errors[anchor].holes_before) anchor = i;
    // What went wrong in a gap of the estimate belongs to all of it.
    const double error_m = error_between(anchor, i);
    const auto last = static_cast<size_t>(second_of(i) - start_s);
    const auto first = std::min(last, static_cast<size_t>(second_of(anchor) - start_s) + 1);
    for (size_t step = first; step <= last && anchor < i; ++step)
      growth.error_m[step] = std::fmax(growth.error_m[step], error_m);
  }
  return growth;
}

}  // namespace rivio
