#include "dataset/images/deep_pixels.h"

#include <gmock/gmock.h>

namespace rivio::dataset {
namespace {

TEST(DeepPixels, ANarrowBandFillsTheGreyLevelsInSpiteOfHotPixelsAndDrift) {
  GreyImage image;
  image.width = image.height = 100;
  image.pixels.resize(10'000);
  std::vector<uint16_t> counts(10'000);
  for (size_t i = 0; i < counts.size(); ++i) counts[i] = static_cast<uint16_t>(7800 + i % 300);
  counts[77] = 16'383;
  const SampleBand band = BandOf(counts);
  EXPECT_NEAR(band.width(), 300, 30);
  for (const int warming : {0, 2000}) {
    for (uint16_t& count : counts) count = static_cast<uint16_t>(count + warming);
    StretchToEightBits(counts, band, image);
    EXPECT_LT(image.pixels[20], image.pixels[40]) << warming;
    EXPECT_LT(image.pixels[260], image.pixels[280]) << warming;
    EXPECT_GT(image.pixels[280] - image.pixels[20], 200) << warming;
  }
}

}  // namespace
}  // namespace rivio::dataset
