#include "geometry/image_size.h"

#include <gtest/gtest.h>

#include <random>

namespace rivio {
namespace {

TEST(HalveImage, TakesTheRoundedMeanOfFourInPlaceOrNot) {
  std::mt19937 random(1);
  GreyImage image = {75, 9, std::vector<uint8_t>(675)};
  for (uint8_t& pixel : image.pixels) pixel = static_cast<uint8_t>(random());
  GreyImage half;
  HalveImage(image, 1, half);
  ASSERT_EQ(half.width, 37);
  ASSERT_EQ(half.pixels.size(), 37 * 4);
  for (int i = 0; i < 37 * 4; ++i) {
    const uint8_t* corner = &image.pixels[i / 37 * 150 + i % 37 * 2];
    ASSERT_EQ(half.pixels[i], (corner[0] + corner[1] + corner[75] + corner[76] + 2) / 4);
  }
  HalveImage(half, 1, half);
  HalveImage(image, 2, image);
  EXPECT_EQ(image.height, 2);
  EXPECT_EQ(image.pixels, half.pixels);
}

}  // namespace
}  // namespace rivio
