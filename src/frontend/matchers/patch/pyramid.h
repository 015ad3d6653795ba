#pragma once

#include <Eigen/Core>
#include <deque>
#include <mutex>
#include <vector>

#include "frontend/matchers/patch/kernels_simd.h"
#include "rivio/geometry/image.h"

namespace rivio {

/// An image at halving resolutions, each with its edge pixels repeated into a border.
class Pyramid {
 public:
  static constexpr int kLevels = 5;

  Pyramid() = default;
  Pyramid(Pyramid&&) = default;
  Pyramid& operator=(Pyramid&&) = default;

  /// Reuses the storage of the last image.
  void Build(const GreyImage& image);

  const kernels::Plane& level(int index) const { return planes_[index]; }

 private:
  std::array<kernels::Plane, kLevels> planes_;
  std::array<std::vector<uint8_t>, kLevels> storage_;
};

/// The pyramids of one camera's images. Trackers that go through the same images at about the same
/// time, on any threads, build and hold each pyramid once.
class PyramidPool {
 public:
  /// Gives back `spent`, which may be null, and takes the pyramid of the camera's `index`th image.
  const Pyramid* Exchange(const Pyramid* spent, int64_t index, const GreyImage& image);

 private:
  struct Entry {
    Pyramid pyramid;
    int64_t index = -1;
    int users = 0;
  };

  std::mutex mutex_;
  std::deque<Entry> entries_;
};

inline Eigen::Vector2f ToLevel(const Eigen::Vector2f& pixel, int level) {
  return (pixel.array() + 0.5F) / static_cast<float>(1 << level) - 0.5F;
}

inline Eigen::Vector2f FromLevel(const Eigen::Vector2f& pixel, int level) {
  return (pixel.array() + 0.5F) * static_cast<float>(1 << level) - 0.5F;
}

/// False for NaN too.
inline bool IsInside(const kernels::Plane& plane, const Eigen::Vector2f& pixel) {
  return pixel.x() > -1 && pixel.y() > -1 && pixel.x() < static_cast<float>(plane.width) &&
         pixel.y() < static_cast<float>(plane.height);
}

}  // namespace rivio
