#pragma once

#include <optional>
#include <span>

#include "evaluation/explanations/conventions.h"
#include "evaluation/explanations/force_fit.h"

namespace rivio {

/// How a trajectory's poses become those of the IMU, with the IMU as the only judge.
struct InertialExplanation {
  const PoseConvention* convention = PoseConventions().data();
  Pose T_b_i;
  std::optional<size_t> known_body = {};  ///< Its index, if that is one of those that were offered.
  /// Whether the gyroscope bears that out. If not, the motion cannot tell, or:
  bool turns_agree = false;
  bool turns_are_unrelated = false;
  bool arm_is_of_unknown_size = false;
  std::optional<double> false_scale = {};  ///< Metres for each unit, where that is surely not one.
  ForceFit forces = {};

  Pose operator()(const Pose& given) const { return convention->undo(given) * T_b_i; }
};

/// `poses` have orientations, and are on the IMU's clock. `known_T_i_b` are the rig's other bodies,
/// such as its cameras.
InertialExplanation ExplainByImu(std::span<const StampedPose> poses, std::span<const ImuSample> imu,
                                 std::span<const Pose> known_T_i_b);

}  // namespace rivio
