#pragma once

#include <optional>
#include <span>
#include <string>

#include "evaluation/alignment/moments.h"

namespace rivio {

/// A warning names a change only if it would make the error this many times smaller.
inline constexpr double kFarBetter = 3;

/// Names what an alignment cannot fix on a straight or motionless path.
std::optional<std::string> DiagnosePathShape(const Moments& moments, AlignmentKind kind);

/// Says so if the paths have one shape but far from one size.
std::optional<std::string> DiagnoseScale(const Moments& moments, AlignmentKind kind);

/// Names a change of convention under which the orientations would agree far better.
std::optional<std::string> DiagnoseOrientations(std::span<const PoseMatch> matches,
                                                const Moments& moments);

}  // namespace rivio
