#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>

namespace rivio {

/// What a stream of random numbers is for. Streams of one seed are independent.
enum class NoiseUse : uint64_t {
  kLandmarks,
  kImu,
  kTracks,
  kTexture,
  kImages,
  kAddedImuNoise,
  kAddedPixelNoise,
  kStartError,
  kYawError,
  kTrackLoss,
  kBlackouts,
};

/// SplitMix64. Unlike the standard engines it costs nothing to seed, which every frame does, and
/// unlike the standard distributions it gives the same numbers with every standard library.
class NoiseStream {
 public:
  NoiseStream(uint64_t seed, NoiseUse use, uint64_t index = 0) : state_(seed) {
    state_ = Bits() ^ static_cast<uint64_t>(use);
    state_ = Bits() ^ index;
    state_ = Bits();
  }

  uint64_t Bits() {
    uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  double Uniform(double low, double high) {
    return low + (high - low) * 0x1p-53 * static_cast<double>(Bits() >> 11);
  }

  /// Two standard normal numbers, by the polar method.
  Eigen::Vector2d Normal2() {
    for (;;) {
      const double x = Uniform(-1, 1);
      const double y = Uniform(-1, 1);
      const double r2 = x * x + y * y;
      if (r2 > 0 && r2 < 1) return std::sqrt(-2 * std::log(r2) / r2) * Eigen::Vector2d(x, y);
    }
  }

  Eigen::Vector3d Normal3() {
    const Eigen::Vector2d xy = Normal2();
    return {xy.x(), xy.y(), Normal2().x()};
  }

 private:
  uint64_t state_;
};

}  // namespace rivio
