#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

/// The pixel loops of the patch tracker, for the widest suitable vectors that the CPU has.
namespace rivio::kernels {

/// Kernels may touch this many pixels beyond each edge of a plane.
inline constexpr int kPlaneBorder = 16;

struct Plane {
  uint8_t* origin = nullptr;
  std::ptrdiff_t stride = 0;
  int width = 0;
  int height = 0;

  uint8_t* at(int x, int y) const { return origin + y * stride + x; }
};

/// Smooths with [1 3 3 1] and halves: `to`'s pixel x lies at 2x + 0.5 in `from`.
void Halve(const Plane& from, const Plane& to);

struct Corner {
  int x = 0;
  int y = 0;
  float score = 0;  ///< The mean squared gradient over 5 by 5 pixels, in its weakest direction.
};

inline constexpr int kMaxCornerBlock = 32;

/// The best corner in a block of at most kMaxCornerBlock pixels a side.
Corner BestCorner(const Plane& plane, int left, int top, int width, int height);

/// A square of samples, one pixel apart, with their gradients.
template <int kSide>
struct Patch {
  static constexpr int kSize = kSide;
  static constexpr int kArea = kSide * kSide;
  static constexpr float kHalf = 0.5F * (kSide - 1);

  alignas(32) std::array<float, kArea> value;
  alignas(32) std::array<float, kArea> dx;
  alignas(32) std::array<float, kArea> dy;
};
using SmallPatch = Patch<8>;
using LargePatch = Patch<16>;

/// Sums over a patch of an image I, alone and times the planes of a stored patch.
struct PatchSums {
  float i, ii, i_value, i_dx, i_dy;
};

/// Sums of a patch's own planes and their products.
struct SmallPatchMoments {
  float value, dx, dy, value_value, value_dx, value_dy, dx_dx, dx_dy, dy_dy;
};

/// Samples `plane` around (x, y). Values are stored less mid-grey, to keep their sums exact.
SmallPatchMoments CutSmallPatch(const Plane& plane, float x, float y, SmallPatch& patch);
void CutLargePatch(const Plane& plane, float x, float y, LargePatch& patch);

PatchSums CorrelateShifted(const SmallPatch& patch, const Plane& plane, float x, float y);

inline constexpr float kMidGrey = 128;

}  // namespace rivio::kernels
