#include "dataset/images/jpeg_baseline.h"

#include <turbojpeg.h>

#include <cmath>
#include <cstdlib>
#include <numbers>
#include <random>

#include "dataset/images/image_codec.h"
#include "support/instruction_sets.h"

namespace rivio::dataset {
namespace {

struct JpegRecipe {
  int sampling = TJSAMP_420;
  int quality = 90;
  const char* restart = "0";  ///< In rows of units, or with a B in units.
  const char* optimise = "0";
  int flags = 0;
};

/// Smooth on the left, and on the right so rough that blocks use all of their coefficients.
std::vector<uint8_t> ColourJpeg(int width, int height, const JpegRecipe& recipe) {
  std::mt19937 random(1);
  std::vector<uint8_t> rgb(size_t{3} * width * height);
  for (int i = 0; i < std::ssize(rgb); ++i) {
    const int x = i / 3 % width;
    const int row = i / 3 / width;
    const double roughness = 160.0 * x * x / width / width;
    rgb[i] = static_cast<uint8_t>(128 + 30 * std::sin(0.3 * x + 0.2 * row) +
                                  roughness * std::uniform_real_distribution(-0.5, 0.5)(random));
  }
  setenv("TJ_RESTART", recipe.restart, 1);
  setenv("TJ_OPTIMIZE", recipe.optimise, 1);
  const std::unique_ptr<void, int (*)(tjhandle)> encoder(tjInitCompress(), &tjDestroy);
  std::vector<uint8_t> jpeg(tjBufSize(width, height, recipe.sampling));
  unsigned char* bytes = jpeg.data();
  unsigned long size = jpeg.size();
  EXPECT_EQ(tjCompress2(encoder.get(), rgb.data(), width, 0, height, TJPF_RGB, &bytes, &size,
                        recipe.sampling, recipe.quality, TJFLAG_NOREALLOC | recipe.flags),
            0);
  unsetenv("TJ_RESTART");
  unsetenv("TJ_OPTIMIZE");
  jpeg.resize(size);
  return jpeg;
}

/// What a pixel of a block adds to a half-size pixel, through the lowest four frequencies.
double LowPassWeight(int from, int to) {
  double weight = 0;
  for (int frequency = 0; frequency < 4; ++frequency) {
    const auto wave = [&](int x) {
      return std::cos(std::numbers::pi * frequency * (2 * x + 1) / 16);
    };
    weight += wave(from) * (wave(2 * to) + wave(2 * to + 1)) / (frequency == 0 ? 16 : 8);
  }
  return weight;
}

std::vector<double> LowPassOfWholeBlocks(const GreyImage& whole) {
  std::vector<double> half;
  for (int y = 0; y < whole.height / 8 * 4; ++y) {
    for (int x = 0; x < whole.width / 8 * 4; ++x) {
      double& grey = half.emplace_back(0);
      for (int i = 0; i < 64; ++i) {
        grey += LowPassWeight(i / 8, y % 4) * LowPassWeight(i % 8, x % 4) *
                whole.pixels[(y / 4 * 8 + i / 8) * whole.width + x / 4 * 8 + i % 8];
      }
    }
  }
  return half;
}

TEST(DecodeHalfLuma, IsTheLowPassOfTheLibrarysPictureForEveryLayoutOnEveryVectorUnit) {
  for (const JpegRecipe& recipe : {JpegRecipe{},
                                   {TJSAMP_GRAY, 100},
                                   {TJSAMP_444, 100, "0", "1"},
                                   {TJSAMP_422, 60, "1"},
                                   {TJSAMP_440, 97, "3B", "1"},
                                   {TJSAMP_420, 95, "1B"}}) {
    SCOPED_TRACE(testing::Message() << recipe.sampling << " at " << recipe.quality);
    const std::vector<uint8_t> file = ColourJpeg(147, 35, recipe);
    GreyImage whole;
    DecodeAnyJpeg(file, whole, 0);
    const std::vector<double> expected = LowPassOfWholeBlocks(whole);
    const BaselineJpeg jpeg = ParseBaselineJpeg(file).value();
    EXPECT_EQ(jpeg.restart_interval > 0, recipe.restart[0] != '0');
    test::ForEachInstructionSet([&] {
      GreyImage half;
      ASSERT_TRUE(DecodeHalfLuma(jpeg, half));
      ASSERT_EQ(half.width, 73);
      ASSERT_EQ(half.height, 17);
      for (size_t i = 0; i < expected.size(); ++i) {
        ASSERT_NEAR(half.pixels[i / 72 * 73 + i % 72], expected[i], 1.1) << i;
      }
    });
  }
}

TEST(DecodeJpeg, LeavesOtherKindsToTheLibrary) {
  for (const JpegRecipe& recipe : {JpegRecipe{.flags = TJFLAG_PROGRESSIVE}, {TJSAMP_411}}) {
    const std::vector<uint8_t> file = ColourJpeg(64, 32, recipe);
    EXPECT_FALSE(ParseBaselineJpeg(file));
    GreyImage image;
    DecodeJpeg(file, image, 4);
    EXPECT_EQ(image.pixels.size(), 4 * 2);
  }
}

TEST(DecodeJpeg, NeverTakesAtHalfSizeWhatTheLibraryCallsDamaged) {
  const std::vector<uint8_t> sound = ColourJpeg(40, 24, {.restart = "2B"});
  const auto decodes = [](auto decode, const std::vector<uint8_t>& file) {
    try {
      GreyImage image;
      decode(file, image, 1);
      return true;
    } catch (const ImageError&) {
      return false;
    }
  };
  int refused = 0;
  for (size_t i = 2; i < sound.size(); ++i) {
    std::vector<uint8_t> flipped = sound;
    flipped[i] ^= 1 << i % 8;
    for (const auto& file : {flipped, std::vector(sound.data(), sound.data() + i)}) {
      const bool by_library = decodes(DecodeAnyJpeg, file);
      EXPECT_EQ(decodes(DecodeJpeg, file), by_library) << i << " of " << file.size();
      refused += by_library ? 0 : 1;
    }
  }
  EXPECT_GT(refused, sound.size());
}

}  // namespace
}  // namespace rivio::dataset
