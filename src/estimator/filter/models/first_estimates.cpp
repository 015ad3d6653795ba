#include "estimator/filter/models/conventional.h"
#include "estimator/filter/models/models.h"

namespace rivio {
namespace {

/// The conventional error, with each pose and velocity always linearised where it was first
/// estimated, so that all Jacobians agree on which directions are unobservable (Huang,
/// Mourikis and Roumeliotis, ISER 2008).
class FirstEstimatesModel : public ConventionalModel {
 public:
  SightingJacobians Sighting(const Pose& /*T_w_i*/, const Pose& first_T_w_i,
                             const Eigen::Vector3d& point_w) const override {
    return ConventionalModel::Sighting(first_T_w_i, first_T_w_i, point_w);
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
