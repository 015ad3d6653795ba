#include "simulation/texture.h"

#include <algorithm>
#include <numbers>

#include "simulation/noise.h"

namespace rivio {
namespace {

constexpr int kTexels = 1 << WallTexture::kSizeLog2;

void PaintRectangle(double typical_side, NoiseStream& random, std::vector<uint8_t>& texels) {
  const auto centre_x = static_cast<int>(random.Bits() % kTexels);
  const auto centre_y = static_cast<int>(random.Bits() % kTexels);
  const double half_width = typical_side * random.Uniform(0.3, 0.7);
  const double half_height = typical_side * random.Uniform(0.3, 0.7);
  const double angle = random.Uniform(0, std::numbers::pi);
  const double grey = random.Uniform(20, 235);
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  const int reach = static_cast<int>(std::hypot(half_width, half_height)) + 1;
  for (int y = -reach; y <= reach; ++y) {
    for (int x = -reach; x <= reach; ++x) {
      const double depth_inside = std::min(half_width - std::abs(cosine * x + sine * y),
                                           half_height - std::abs(cosine * y - sine * x));
      if (depth_inside <= -0.5) continue;
      uint8_t& texel =
          texels[((centre_y + y) & (kTexels - 1)) * kTexels + ((centre_x + x) & (kTexels - 1))];
      const double rounded = texel + std::min(depth_inside + 0.5, 1.0) * (grey - texel) + 0.5;
      texel = static_cast<uint8_t>(rounded);
    }
  }
}

/// Small rectangles lie on large ones, and each size covers a like share.
std::vector<uint8_t> PaintPile(uint64_t seed) {
  constexpr double kShareOfEachSize = 0.22;
  std::vector<uint8_t> texels(kTexels * kTexels, 128);
  NoiseStream random(seed, NoiseUse::kTexture);
  for (int side = 256; side >= 8; side /= 2) {
    const double share = side == 256 ? 1.5 : side == 8 ? 0.3 * kShareOfEachSize : kShareOfEachSize;
    const auto count = static_cast<int>(share * kTexels * kTexels / (side * side));
    for (int i = 0; i < count; ++i) PaintRectangle(side, random, texels);
  }
  return texels;
}

}  // namespace

WallTexture MakeWallTexture(uint64_t seed) {
  WallTexture texture;
  std::vector<uint8_t> texels = PaintPile(seed);
  texture.quads.reserve(texels.size() * 4 / 3);
  for (int level = 0; level < WallTexture::kLevels; ++level) {
    const int size = kTexels >> level;
    texture.level_starts.at(level) = static_cast<int32_t>(texture.quads.size());
    std::vector<uint8_t> halved;
    for (int y = 0; y < size; ++y) {
      const uint8_t* row = &texels[y * size];
      const uint8_t* below = &texels[((y + 1) & (size - 1)) * size];
      for (int x = 0; x < size; ++x) {
        const int right = (x + 1) & (size - 1);
        texture.quads.push_back(row[x] | row[right] << 8 | below[x] << 16 | below[right] << 24);
        if (x % 2 == 1 || y % 2 == 1) continue;
        halved.push_back(
            static_cast<uint8_t>((row[x] + row[right] + below[x] + below[right] + 2) / 4));
      }
    }
    texels = std::move(halved);
  }
  return texture;
}

}  // namespace rivio
