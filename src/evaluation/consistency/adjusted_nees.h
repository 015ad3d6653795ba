#pragma once

#include <optional>
#include <span>

#include "rivio/evaluation/run_score.h"

namespace rivio {

/// The reference's errors as the fit holds them: the five parts of ReferenceErrors, in radians.
inline constexpr int kReferenceErrorCount = 13;

/// An estimate beside its reference, which is in the filter's world.
struct ReferencedEstimate {
  int64_t t_ns = 0;
  Pose reference;
  Pose estimate;
  Matrix6d covariance = Matrix6d::Zero();
  Eigen::Vector3d w_w_radps = Eigen::Vector3d::Zero();
  Eigen::Vector3d v_w_mps = Eigen::Vector3d::Zero();
};

/// The reference without `errors`. The world turns about `pivot_m`.
Pose CorrectedReference(const ReferencedEstimate& pose, const Eigen::Vector3d& pivot_m,
                        const Eigen::VectorXd& errors);

/// How each error of the reference adds to the world error of the pose, to first order.
Eigen::MatrixXd ReferenceErrorJacobian(const ReferencedEstimate& pose,
                                       const Eigen::Vector3d& pivot_m);

/// `poses` are in time order. Nothing if too few have a positive definite covariance.
std::optional<AdjustedNees> AdjustNees(std::span<const ReferencedEstimate> poses,
                                       const ReferenceNoise& noise,
                                       const PoseErrorFunction& pose_error);

}  // namespace rivio
