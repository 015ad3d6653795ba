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
  int64_t t_ns = 0;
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

struct AskedFrames {
  size_t count = 0;
  std::vector<TimelineFrame> outside_imu;
};

/// Applies the window to frames on the IMU's clock, drops those that are lost or that the IMU does
/// not cover, and judges the gaps. Throws DatasetError if no frame is left.
AskedFrames FitTimeline(const std::string& frames_file, const std::string& imu_file,
                        const SequenceOptions& options, std::vector<TimelineFrame>& frames,
                        std::vector<ImuSample>& imu, Warnings& warnings);

}  // namespace rivio::dataset
