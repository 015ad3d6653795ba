#pragma once

#include <optional>

#include "estimator/smoother/factors/factor.h"
#include "estimator/smoother/rig_parameters.h"

namespace rivio::smoother {

/// Of a pixel, by the world errors of the poses.
struct ReprojectionJacobians {
  Eigen::Matrix<double, 2, 6> d_pose;
  Eigen::Matrix<double, 2, 6> d_anchor;
  Eigen::Matrix<double, 2, 3> d_point;
  Eigen::Matrix<double, 2, kCameraErrorSize> d_camera;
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

/// The part of one measurement's reprojection error that its predecessor's does not foretell. A
/// patch slides over its surface, so a track's errors form a first-order autoregression.
class ReprojectionFactor final : public Factor {
 public:
  /// `graph` and `rig` must outlive it.
  ReprojectionFactor(const Graph& graph, const RigParameters& rig, int landmark, int measurement);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  /// A measurement's weighted error.
  struct Term {
    const Measurement* measurement = nullptr;
    double weight = 0;
    int pose_block = 0;
  };

  void AddJacobians(const Term& term, const ReprojectionJacobians& d, double** jacobians) const;

  const Graph& graph_;
  const RigParameters& rig_;
  const Landmark& landmark_;
  std::array<Term, 2> terms_;
};

}  // namespace rivio::smoother
