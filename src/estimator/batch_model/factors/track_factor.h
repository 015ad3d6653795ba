#pragma once

#include <optional>

#include "estimator/batch_model/factors/factor.h"

namespace rivio::batch {

/// Of a pixel, by the world errors of the poses.
struct ReprojectionJacobians {
  Eigen::Matrix<double, 2, 6> d_pose;
  Eigen::Matrix<double, 2, 6> d_anchor;
  Eigen::Matrix<double, 2, 3> d_point;
  Eigen::Matrix<double, 2, kCameraErrorSize> d_camera;
  Eigen::Vector2d d_time_offset;
};

/// Where the landmark appears when the measured row is exposed, less the measured pixel. Nothing if
/// the camera cannot see it. `keyframe` stands in for the measurement's.
std::optional<Eigen::Vector2d> ReprojectionError(const Graph& graph, const Landmark& landmark,
                                                 const Keyframe& keyframe,
                                                 const Measurement& measurement,
                                                 ReprojectionJacobians* jacobians);

inline std::optional<Eigen::Vector2d> ReprojectionError(
    const Graph& graph, const Landmark& landmark, const Measurement& measurement,
    ReprojectionJacobians* jacobians = nullptr) {
  return ReprojectionError(graph, landmark, graph.keyframes[measurement.keyframe], measurement,
                           jacobians);
}

/// A landmark's measurements. Each gives the part of its reprojection error that its predecessor's
/// does not foretell: a patch slides over its surface, so a track's errors form a first-order
/// autoregression. A last residual keeps a depth that nothing shows from running away.
class TrackFactor final : public Factor {
 public:
  TrackFactor(const Graph& graph, int landmark);
  void Evaluate(double* residuals, dense::View jacobian) const override;
  void RowsOfGroup(int group, std::vector<RowRange>& rows) const override;

 private:
  struct View {
    int pose_row = 0;
    ClockKnots::Place knots;  ///< As rows of the Jacobian.
  };

  void AddJacobian(int measurement, const ReprojectionJacobians& d, double weight,
                   dense::View columns) const;

  const Graph& graph_;
  const Landmark& landmark_;
  std::vector<View> views_;  ///< Of each measurement.
  double first_per_m_;       ///< The inverse depth when the factor was made.
  double depth_weight_m_ = 0;
};

}  // namespace rivio::batch
