#pragma once

#include <optional>
#include <span>

#include "evaluation/alignment/moments.h"

namespace rivio {

inline constexpr double kMotionlessM = 0.01;    ///< The RMS distance from the centroid.
inline constexpr double kStraightRatio = 0.02;  ///< The spread across a path over that along it.

/// Whether positions of this covariance leave a rotation of the SE(3) alignment free.
bool IsStraightOrMotionless(const Eigen::Matrix3d& covariance);

/// `alignment`, turned about what the reference's positions leave free, so that the orientations
/// agree best. Nothing if they leave nothing free, or the orientations are of another body.
std::optional<Alignment> TurnedByOrientations(std::span<const PoseMatch> matches,
                                              Alignment alignment);

}  // namespace rivio
