#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace rivio {

/// A repeating pile of grey rectangles of many sizes, so that it has corners at any distance.
class WallTexture {
 public:
  static constexpr int kSize = 2048;
  static constexpr int kLevels = 10;

  explicit WallTexture(uint64_t seed);

  /// The mean grey over about `2^level` texels around (u, v), which are not negative.
  float Sample(float u, float v, float level) const {
    level = std::clamp(level, 0.0F, kLevels - 1.001F);
    const auto fine = static_cast<int>(level);
    const float grey = Bilinear(u, v, fine);
    return grey + (level - static_cast<float>(fine)) * (Bilinear(u, v, fine + 1) - grey);
  }

 private:
  /// The four texels that one bilinear sample reads, side by side so that it is one cache access.
  using Quad = std::array<uint8_t, 4>;

  struct Level {
    std::vector<Quad> quads;
    float texels_per_unit = 1;
  };

  float Bilinear(float u, float v, int index) const {
    const Level& level = levels_[index];
    const int size = kSize >> index;
    // Texel centres lie at halves. A whole period is added, to stay positive.
    const float shift = static_cast<float>(size) - 0.5F;
    const float x = u * level.texels_per_unit + shift;
    const float y = v * level.texels_per_unit + shift;
    const auto column = static_cast<int>(x);
    const auto row = static_cast<int>(y);
    const Quad quad = level.quads[(row & (size - 1)) * size + (column & (size - 1))];
    const float right = x - static_cast<float>(column);
    const float top = static_cast<float>(quad[0]) + right * static_cast<float>(quad[1] - quad[0]);
    const float bottom =
        static_cast<float>(quad[2]) + right * static_cast<float>(quad[3] - quad[2]);
    return top + (y - static_cast<float>(row)) * (bottom - top);
  }

  std::array<Level, kLevels> levels_;
};

}  // namespace rivio
