#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace rivio {

/// A square that repeats, at each of several resolutions. Each level halves the one before.
struct WallTexture {
  static constexpr int kSizeLog2 = 11;
  static constexpr int kLevels = 10;

  /// For each texel, row after row: its grey and those to its right, below, and below right, from
  /// the lowest byte up. A bilinear sample is then a single load.
  std::vector<int32_t> quads;
  std::array<int32_t, kLevels> level_starts = {};
};

/// A pile of grey rectangles of many sizes, so that it has corners at any distance.
WallTexture MakeWallTexture(uint64_t seed);

}  // namespace rivio
