#include "evaluation/accuracy/error_growth.h"

#include <cmath>

#include "common/time.h"
#include "evaluation/alignment/free_axes.h"
#include "rivio/geometry/so3.h"

namespace rivio {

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
