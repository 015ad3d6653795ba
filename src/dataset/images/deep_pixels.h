#pragma once

#include <cstdint>
#include <span>

#include "rivio/geometry/image.h"

// Sixteen-bit samples that fill a narrow band far from zero, as a thermal camera's counts do.
namespace rivio::dataset {

struct SampleBand {
  int low = 0;
  int high = 0;

  int width() const { return high - low; }
};

/// Where all but the odd dead or hot pixel lie.
SampleBand BandOf(std::span<const uint16_t> luma);

/// Fills `image`, which has as many pixels, from `band`. That is first moved or widened as little
/// as holds this image's own, so no scene is clipped.
void StretchToEightBits(std::span<const uint16_t> luma, SampleBand band, GreyImage& image);

}  // namespace rivio::dataset
