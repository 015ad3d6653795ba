#include "evaluation/consistency/invariance.h"

#include <algorithm>

#include "evaluation/alignment/moments.h"

namespace rivio {

TrajectoryShift LargestShift(std::span<const StateEstimate> original,
                             std::span<const StateEstimate> changed, const Pose& T_new_w) {
  const Pose T_w_new = T_new_w.Inverse();
  TrajectoryShift shift;
  for (size_t i = 0; i < std::min(original.size(), changed.size()); ++i) {
    const Pose& before = original[i].state.T_w_i;
    const Pose after = T_w_new * changed[i].state.T_w_i;
    shift.position_m = std::max(shift.position_m, (after.p - before.p).norm());
    shift.rotation_deg = std::max(shift.rotation_deg, AngleBetweenDeg(before.R, after.R));
  }
  return shift;
}

}  // namespace rivio
