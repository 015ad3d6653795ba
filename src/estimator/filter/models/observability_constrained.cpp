#include <Eigen/Geometry>

#include "estimator/filter/models/conventional.h"
#include "estimator/filter/models/models.h"

namespace rivio {
namespace {

/// The conventional Jacobians at the latest estimates, each changed as little as possible so that
/// it respects the unobservable directions of the first estimates (Hesch, Kottas, Bowman and
/// Roumeliotis, IEEE Transactions on Robotics 30(1), 2014).
class ObservabilityConstrainedModel : public ConventionalModel {
 public:
  SightingJacobians Sighting(const Pose& T_w_i, const Pose& first_T_w_i,
                             const Eigen::Vector3d& point_w) const override {
    SightingJacobians jacobians = ConventionalModel::Sighting(T_w_i, first_T_w_i, point_w);
    // A yaw about the point, which no camera can see.
    Vector6d yaw;
    yaw << first_T_w_i.R.row(2).transpose(),
        Eigen::Vector3d::UnitZ().cross(first_T_w_i.p - point_w);
    yaw.normalize();
    jacobians.d_pose -= (jacobians.d_pose * yaw) * yaw.transpose();
    jacobians.d_point = -jacobians.d_pose.rightCols<3>();
    return jacobians;
  }

  void AdjustTransition(const NavState& first_from, const NavState& to, double dt_s,
                        MotionRows& transition) const override {
    const Eigen::Vector3d up_i = first_from.T_w_i.R.row(2);
    auto columns = transition.middleCols<3>(kRotationError);
    const Vector9d excess = (columns - RotationColumns(first_from, to, dt_s)) * up_i;
    columns -= excess * up_i.transpose();
  }
};

}  // namespace

std::shared_ptr<const ErrorModel> MakeObservabilityConstrainedModel() {
  return std::make_shared<ObservabilityConstrainedModel>();
}

}  // namespace rivio
