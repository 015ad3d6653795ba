#pragma once

#include "frontend/matchers/patch/kernels_simd.h"

namespace rivio::kernels {

/// Grey levels less mid-grey, in so many steps a level.
inline constexpr int kSampleSteps = 128;
using WarpedSamples = std::array<int16_t, LargePatch::kArea>;

/// Bilinear samples of a warped patch, which must lie within the plane and its border.
void SampleWarped(const Plane& plane, const Warp& warp, WarpedSamples& samples);

}  // namespace rivio::kernels
