#include "dataset/images/deep_pixels.h"

#include <algorithm>

#include "common/statistics.h"

namespace rivio::dataset {

SampleBand BandOf(std::span<const uint16_t> luma) {
  constexpr size_t kSamples = 4999;
  constexpr double kOddShare = 0.002;
  std::vector<uint16_t> samples = Thinned(luma, kSamples);
  return {Quantile(samples, kOddShare), Quantile(samples, 1 - kOddShare)};
}

void StretchToEightBits(std::span<const uint16_t> luma, SampleBand band, GreyImage& image) {
  const SampleBand own = BandOf(luma);
  const int width = std::max({band.width(), own.width(), 1});
  const int low = std::clamp(band.low, own.high - width, own.low);
  const float gain = 255.0F / static_cast<float>(width);
  std::ranges::transform(luma, image.pixels.begin(), [&](int value) {
    return static_cast<uint8_t>(gain * static_cast<float>(std::clamp(value - low, 0, width)));
  });
}

}  // namespace rivio::dataset
