#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "rivio/frontend/options.h"
#include "rivio/geometry/image.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// Turns images into feature tracks. It never sees a filter's state, and starts no threads.
class Frontend {
 public:
  virtual ~Frontend() = default;

  /// Takes frames in time order, with images of the calibrated size, and keeps no reference to
  /// them. `imu_log` covers the time since the last frame.
  virtual TrackedFrame Track(const ImageFrame& frame, std::span<const ImuSample> imu_log) = 0;
};

/// Stereo if the rig has two cameras. `seed` sets the arbitrary choices, such as the grid's offset.
std::unique_ptr<Frontend> MakeFrontend(const Rig& rig, const FrontendOptions& options,
                                       uint64_t seed);

}  // namespace rivio
