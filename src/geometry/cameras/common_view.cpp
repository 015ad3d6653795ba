#include "geometry/cameras/common_view.h"

namespace rivio {

bool IsStereoPair(const Rig& rig) {
  constexpr int kSteps = 8;
  constexpr double kDepthInBaselines = 30;
  constexpr double kLeastSharedShare = 0.25;
  if (rig.cameras.size() < 2) return false;
  const Camera& first = rig.cameras[0].model;
  const Camera& second = rig.cameras[1].model;
  const Pose T_second_first = rig.cameras[1].T_i_c.Inverse() * rig.cameras[0].T_i_c;
  const double depth_m = kDepthInBaselines * T_second_first.p.norm() + 1e-3;
  int rays = 0;
  int shared = 0;
  for (int row = 0; row < kSteps; ++row) {
    for (int column = 0; column < kSteps; ++column) {
      const auto ray = first.Unproject(
          {(column + 0.5) * first.width / kSteps, (row + 0.5) * first.height / kSteps});
      if (!ray) continue;
      ++rays;
      const auto pixel = second.Project(T_second_first * Eigen::Vector3d(depth_m * *ray));
      if (pixel && second.Contains(*pixel)) ++shared;
    }
  }
  return shared >= kLeastSharedShare * rays;
}

}  // namespace rivio
