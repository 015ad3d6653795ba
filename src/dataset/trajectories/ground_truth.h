#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "rivio/dataset/options.h"
#include "rivio/dataset/source.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio {

namespace dataset {
class Recording;
}

/// Poses of the IMU. It is loaded apart from Sequence so that it cannot leak into an estimator.
struct GroundTruth : TrajectoryFile {
  std::string source;       ///< The sensor's folder, such as "vicon0", or the file that was given.
  std::string fingerprint;  ///< Of its poses, as they are in the file.
  std::string sensor_fingerprint;  ///< Of the transform that took them to the IMU.
  /// Positions alone cannot be moved to the IMU. They are then those of this point in the IMU's
  /// frame, such as a prism, and the estimate should be moved to it. Otherwise zero.
  Eigen::Vector3d marker_i_m = Eigen::Vector3d::Zero();
};

/// Reads `file`, or without one the sequence's best ground truth, if it has any. The calibration
/// files in `options` may place the IMU in the body frame. Throws InputError.
std::optional<GroundTruth> LoadGroundTruth(const SequenceSource& source,
                                           const SequenceOptions& options = {},
                                           const std::filesystem::path& file = {});

/// The same, from a recording that is open.
std::optional<GroundTruth> LoadGroundTruth(const dataset::Recording& recording,
                                           const SequenceOptions& options,
                                           const std::filesystem::path& file);

/// The true state at `t_ns`, with the velocity from differences where the file has none.
/// Nothing for positions only, outside the ground truth, or in what scoring takes for a hole.
std::optional<NavState> StateAt(const GroundTruth& truth, int64_t t_ns);

}  // namespace rivio
