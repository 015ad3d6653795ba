#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "simulation/texture.h"

namespace rivio {

/// Arrays of pixels are padded to a multiple of this, so that no vector is cut short.
inline constexpr size_t kRayBlock = 16;

/// The unit ray of each pixel, in the camera's frame.
struct PixelRays {
  std::array<std::vector<float>, 3> direction;
  std::vector<float> solid_angle;  ///< Zero where the lens has no ray.
};

/// One camera's place in a box-shaped room. Lengths are in texels.
struct RoomView {
  std::array<std::array<float, 3>, 3> R_w_c = {};  ///< By rows.
  std::array<float, 3> to_low_walls = {};
  std::array<float, 3> to_high_walls = {};
};

/// Shades `count` pixels from `first` on, both multiples of kRayBlock. `noise` has one entry for
/// each, and is added before the grey is rounded down.
void CastRays(const PixelRays& rays, size_t first, size_t count, const RoomView& view,
              const WallTexture& texture, const float* noise, uint8_t* pixels);

}  // namespace rivio
