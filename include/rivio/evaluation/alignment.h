#pragma once

#include <span>
#include <string_view>

#include "rivio/evaluation/association.h"

namespace rivio {

enum class AlignmentKind {
  kSe3,
  kSim3,
  kPositionYaw,  ///< The four directions that a visual-inertial system cannot observe.
  kOrigin,       ///< The first matched poses coincide.
  kNone,
};

/// "se3", "sim3", "posyaw", "origin" or "none".
std::string_view Name(AlignmentKind kind);

/// Throws InputError, with the nearest name.
AlignmentKind ParseAlignmentKind(std::string_view name);

struct AlignmentOptions {
  AlignmentKind kind = AlignmentKind::kSe3;
  /// The scale of a Cauchy loss on position errors. Zero is plain least squares.
  double robust_scale_m = 0;
};

/// Takes the estimate's world to the reference's: `p_reference = scale * R * p_estimate + p`.
struct Alignment {
  AlignmentKind kind = AlignmentKind::kNone;
  Pose T_reference_estimate;
  double scale = 1;

  Pose operator()(const Pose& estimate) const {
    return T_reference_estimate * Pose{estimate.R, scale * estimate.p};
  }
};

/// Fits positions only, except for kOrigin. `matches` is not empty.
Alignment Align(std::span<const PoseMatch> matches, const AlignmentOptions& options);

}  // namespace rivio
