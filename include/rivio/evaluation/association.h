#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "rivio/geometry/trajectory.h"

namespace rivio {

enum class Association {
  kNearest,      ///< Each pose of the shorter trajectory takes the nearest of the other.
  kInterpolate,  ///< The reference is interpolated to the estimate, or, if sparse, the reverse.
};

/// "nearest" or "interpolate".
std::string_view Name(Association association);

/// Throws InputError, with the nearest name.
Association ParseAssociation(std::string_view name);

struct AssociationOptions {
  Association method = Association::kNearest;
  /// The farthest that a nearest stamp may be. Interpolation does not use it.
  double max_diff_s = 0.01;
  double time_offset_s = 0;  ///< Added to the estimate's stamps.
  /// A longer step between reference stamps is a hole. Zero chooses it from the reference's rate.
  double max_gap_s = 0;
};

struct PoseMatch {
  int64_t t_ns = 0;           ///< On the estimate's clock.
  size_t estimate_index = 0;  ///< The nearest, where the estimate is interpolated.
  int holes_before = 0;       ///< Matches with different counts lie across a hole in the reference.
  Pose reference;
  Pose estimate;
};

/// The matches in time order; there may be none. Trajectories without stamps match by row.
std::vector<PoseMatch> Associate(const Trajectory& reference, const Trajectory& estimate,
                                 const AssociationOptions& options);

}  // namespace rivio
