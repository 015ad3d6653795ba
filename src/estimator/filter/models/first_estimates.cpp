#include "estimator/filter/models/conventional.h"
#include "estimator/filter/models/models.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// The conventional error, with each position and velocity always linearised where it was first
/// estimated, so that all Jacobians agree on which directions are unobservable (Huang, Mourikis and
/// Roumeliotis, ISER 2008). As in Li and Mourikis (IJRR 32(6), 2013), a camera's orientation is the
/// latest one. First estimates of it differ by as much as a distant point's parallax.
class FirstEstimatesModel : public ConventionalModel {
 public:
  SightingJacobians Sighting(const Pose& T_w_i, const Pose& first_T_w_i,
                             const Eigen::Vector3d& point_w) const override {
    SightingJacobians jacobians;
    jacobians.d_point = T_w_i.R.transpose();
    // The first orientation only carries the error's axes into the world.
    jacobians.d_pose << jacobians.d_point * Skew(point_w - first_T_w_i.p) * first_T_w_i.R,
        -jacobians.d_point;
    return jacobians;
  }

  void AdjustTransition(const NavState& first_from, const NavState& to, double dt_s,
                        MotionRows& transition) const override {
    transition.middleCols<3>(kRotationError) = RotationColumns(first_from, to, dt_s);
  }
};

}  // namespace

std::shared_ptr<const ErrorModel> MakeFirstEstimatesModel() {
  return std::make_shared<FirstEstimatesModel>();
}

}  // namespace rivio
