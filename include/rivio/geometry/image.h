#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// Eight-bit grey pixels, row after row without padding.
struct GreyImage {
  int width = 0;
  int height = 0;
  std::vector<uint8_t> pixels;

  bool empty() const { return pixels.empty(); }
  /// Exchanges left and right.
  void Mirror() {
    for (auto row = pixels.begin(); row != pixels.end(); row += width)
      std::reverse(row, row + width);
  }
};

/// The images of one instant. A camera that has none there has an empty image.
struct ImageFrame {
  int64_t t_ns = 0;  ///< On the IMU's clock: any declared time offset is already added.
  std::array<GreyImage, kMaxCameras> images;
};

}  // namespace rivio
