#pragma once

#include "frontend/matchers/patch/kernels_simd.h"

/// The pixel loops of the affine template, in 16-bit numbers.
namespace rivio::kernels {

/// Maps a patch's offset (u, v) from its centre to (x + xu u + xv v, y + yu u + yv v).
struct Warp {
  float x, y, xu, xv, yu, yv;
};

/// One number for each sample of a LargePatch.
struct alignas(32) WordPlane : std::array<int16_t, LargePatch::kArea> {};

/// Samples are grey levels less mid-grey, in so many steps a level.
inline constexpr int kSampleSteps = 128;

/// Bilinear samples of a warped patch, which must lie within the plane and its border.
void SampleWarped(const Plane& plane, const Warp& warp, WordPlane& samples);

/// The magnitudes in each plane add up to at most kLargestWordSum, so that no sum overflows.
struct WordPatch {
  WordPlane value;
  WordPlane dx;
  WordPlane dy;
};
inline constexpr int kLargestWordSum = (1 << 17) - 1;

/// The weight that stands for one.
inline constexpr int kUnitWeight = 1 << 15;

struct WarpedSums {
  PatchSums plain;
  float i_dx_u, i_dx_v, i_dy_u, i_dy_v;
};

/// The samples count in grey levels. `weights` applies to the sums `i` and `ii` only; the caller
/// has weighted the patch already.
WarpedSums CorrelateSamples(const WordPatch& patch, const WordPlane& weights,
                            const WordPlane& samples);

}  // namespace rivio::kernels
