#pragma once

#include <span>
#include <string>
#include <vector>

#include "rivio/evaluation/alignment.h"

namespace rivio {

/// The signed coordinate axis that is nearest to a direction.
Eigen::Vector3d NearestAxis(const Eigen::Vector3d& direction);

double AngleBetweenDirectionsDeg(const Eigen::Vector3d& a, const Eigen::Vector3d& b);

/// The smallest rotation that takes the unit vector `up` to z.
Eigen::Matrix3d Levelling(const Eigen::Vector3d& up);

/// As in "-z", or "(0.10, 0.00, 0.99)" for a direction that is no axis.
std::string FormatDirection(const Eigen::Vector3d& direction);

struct LevelledAlignment {
  Alignment alignment;  ///< Between the worlds as they were given.
  Eigen::Matrix3d R_level_reference = Eigen::Matrix3d::Identity();
};

/// Aligns in position and yaw. Where the paths show that the two worlds take different axes for up,
/// it first levels one of them, and says so. That is the reference if `estimate_is_level`, and
/// otherwise the one whose path spreads more along z.
LevelledAlignment AlignAboutVertical(std::span<const PoseMatch> matches,
                                     const AlignmentOptions& options, bool estimate_is_level,
                                     std::vector<std::string>& warnings);

}  // namespace rivio
