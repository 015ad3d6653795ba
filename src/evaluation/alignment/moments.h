#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "geometry/linear_solvers.h"
#include "rivio/evaluation/alignment.h"
#include "rivio/geometry/so3.h"

namespace rivio {

/// All that a least-squares alignment needs to know of the matched positions.
struct Moments {
  Eigen::Vector3d estimate_mean = Eigen::Vector3d::Zero();
  Eigen::Vector3d reference_mean = Eigen::Vector3d::Zero();
  Matrix6d covariance = Matrix6d::Zero();  ///< Of (estimate, reference).

  Eigen::Matrix3d of_estimate() const { return covariance.topLeftCorner<3, 3>(); }
  Eigen::Matrix3d of_reference() const { return covariance.bottomRightCorner<3, 3>(); }
  Eigen::Matrix3d correlation() const { return covariance.bottomLeftCorner<3, 3>(); }
};

Moments MomentsOf(std::span<const PoseMatch> matches);

/// The least-squares fit for kSe3 or kSim3 (Umeyama, IEEE TPAMI 13(4), 1991), or for kPositionYaw
/// (Zhang and Scaramuzza, IROS 2018).
Alignment ClosedFormAlignment(const Moments& moments, AlignmentKind kind);

/// The mean squared error that ClosedFormAlignment leaves.
double AlignedMeanSquareM2(const Moments& moments, AlignmentKind kind);

inline bool FitsPositions(AlignmentKind kind) {
  return kind != AlignmentKind::kOrigin && kind != AlignmentKind::kNone;
}

/// As BestRotation, among rotations about z.
inline Eigen::Matrix3d BestYaw(const Eigen::Matrix3d& correlation) {
  const Eigen::Matrix3d& c = correlation;
  return ExpSo3({0, 0, std::atan2(c(1, 0) - c(0, 1), c(0, 0) + c(1, 1))});
}

/// Just over half of the matches, and at most some thousands: those that one alignment fits best
/// (least trimmed squares; Rousseeuw and Van Driessen, Data Mining and Knowledge Discovery 12,
/// 2006). The rest may be anywhere. `kind` is one that FitsPositions.
std::vector<PoseMatch> BestFittingHalf(std::span<const PoseMatch> matches, AlignmentKind kind);

}  // namespace rivio
