#pragma once

#include <optional>
#include <span>
#include <string>

#include "evaluation/alignment/moments.h"

namespace rivio {

/// A warning names a change only if it would make the error this many times smaller.
inline constexpr double kFarBetter = 3;

/// An estimate of our own is known to have z up, and the conventions of this library.
enum class EstimateOrigin { kForeign, kOwn };

/// As in "(0.10, 0.00, 0.99)".
std::string FormatAxis(const Eigen::Vector3d& axis);

/// Names what an alignment cannot fix on a straight or motionless path.
std::optional<std::string> DiagnosePathShape(const Moments& moments, AlignmentKind kind);

/// Says so if the paths have one shape but far from one size.
std::optional<std::string> DiagnoseScale(const Moments& moments, AlignmentKind kind);

/// Names a change of convention under which the orientations would agree far better.
std::optional<std::string> DiagnoseOrientations(std::span<const PoseMatch> matches,
                                                const Moments& moments, EstimateOrigin origin);

}  // namespace rivio
