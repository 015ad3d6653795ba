#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rivio/dataset/options.h"
#include "rivio/dataset/problem.h"
#include "rivio/geometry/measurements.h"

namespace rivio::dataset {

struct TimelineFrame {
  int64_t t_ns = 0;  ///< On the IMU's clock.
  /// For each camera, the row of its index.
  std::array<std::optional<uint32_t>, kMaxCameras> rows;

  /// The recording had a frame about then, which cannot be used and counts against coverage.
  bool is_lost() const { return !rows[0] && !rows[1]; }
};

/// Adds a lost frame for each of the first camera's `lost_ns`, unless the second has an image then.
void AddLostFrames(std::span<const int64_t> lost_ns, std::vector<TimelineFrame>& frames);

/// Applies the start and duration to both. Throws DatasetError if nothing is left.
void ApplyWindow(const std::string& frames_file, const SequenceOptions& options,
                 std::vector<TimelineFrame>& frames, std::vector<ImuSample>& imu);

/// Applies the window, drops frames that are lost or that the IMU does not cover, and judges
/// the gaps. Returns the number of frames asked for. Throws DatasetError if none is left.
size_t FitTimeline(const std::string& frames_file, const std::string& imu_file,
                   const SequenceOptions& options, std::vector<TimelineFrame>& frames,
                   std::vector<ImuSample>& imu, Warnings& warnings);

}  // namespace rivio::dataset
