#include "dataset/images/image_codec.h"

#include <libdeflate.h>

#include <random>

#include "common/vector_unit.h"
#include "dataset/fixtures/input_fixtures.h"
#include "dataset/images/png_unfilter.h"

namespace rivio::dataset {
namespace {

using namespace test;

std::span<const uint8_t> BytesOfFile(const std::string& file) {
  return {reinterpret_cast<const uint8_t*>(file.data()), file.size()};
}

std::vector<uint8_t> DecodedPixels(const std::string& file, int bits = 16) {
  GreyImage image;
  DecodeImage(BytesOfFile(file), bits, image);
  return image.pixels;
}

void ExpectUnfiltersAgree(const FilteredRows& rows) {
  std::vector<uint8_t> expected(rows.width * rows.starts.size());
  UnfilterPlain(rows, expected.data());
  for (const VectorUnit unit :
       {VectorUnit::kBaseline, VectorUnit::kSse4, VectorUnit::kAvx2, VectorUnit::kAvx512}) {
    LimitVectorUnit(unit);
    std::vector<uint8_t> pixels(expected.size());
    Unfilter(rows, pixels.data());
    EXPECT_TRUE(pixels == expected)
        << rows.width << "x" << rows.starts.size() << " on " << static_cast<int>(unit);
  }
}

TEST(Unfilter, MatchesItsPlainFormOnEveryVectorUnit) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 150; ++trial) {
    FilteredRows rows = {{}, 1 + random() % 150, 1 + random() % 2};
    const size_t stride = 1 + rows.width * rows.sample_bytes;
    std::vector<uint8_t> bytes(stride * (1 + random() % 280));
    // Small differences make the ties that Paeth's predictor must break in the right order.
    for (uint8_t& byte : bytes)
      byte = static_cast<uint8_t>(trial % 2 == 0 ? random() : random() % 5 - 2);
    std::vector<const uint8_t*> starts;
    for (size_t at = 0; at < bytes.size(); at += stride) {
      bytes[at] = static_cast<uint8_t>(std::min<uint64_t>(random() % 8, 4));
      starts.push_back(&bytes[at]);
    }
    rows.starts = starts;
    ExpectUnfiltersAgree(rows);
  }
}

TEST(DecodeImage, GivesTheSameGreyFromEveryKindOfPng) {
  const GreyImage image = SmallSequence::MakeImage(19, 1);
  EXPECT_EQ(DecodedPixels(EncodePng(image)), image.pixels);
  for (const int channels : {1, 2, 3, 4}) {
    for (const int gain : {1, 256, 257}) {
      EXPECT_EQ(DecodedPixels(PngOf(image, channels, gain)), image.pixels)
          << channels << " " << gain;
    }
  }
  EXPECT_EQ(DecodedPixels(PngOf(image, 1, 1, true)), image.pixels);
  EXPECT_EQ(DecodedPixels(PngOf(image, 1, 256, true)), image.pixels);
}

TEST(DecodeImage, ScalesFromMoreBitsRatherThanClip) {
  const GreyImage image = SmallSequence::MakeImage(0, 0);
  EXPECT_EQ(DecodedPixels(PngOf(image, 1, 16), 12), image.pixels);
  EXPECT_EQ(DecodedPixels(PngOf(image, 1, 256), 12), image.pixels);
}

TEST(DecodeImage, ReadsJpeg) {
  const GreyImage image = SmallSequence::MakeImage(0, 0);
  const std::vector<uint8_t> pixels = DecodedPixels(JpegOf(image));
  ASSERT_EQ(pixels.size(), image.pixels.size());
  for (size_t i = 0; i < pixels.size(); ++i) ASSERT_NEAR(pixels[i], image.pixels[i], 1);
}

TEST(DecodeImage, HalvesAJpegOfAnySizeAboutTheSamePixelCentres) {
  GreyImage ramp = {75, 43, {}};
  for (int y = 0; y < ramp.height; ++y) {
    for (int x = 0; x < ramp.width; ++x) ramp.pixels.push_back(static_cast<uint8_t>(2 * (x + y)));
  }
  const std::string jpeg = JpegOf(ramp);
  for (const int halvings : {1, 2, 3}) {
    const int scale = 1 << halvings;
    GreyImage small;
    DecodeJpeg({reinterpret_cast<const uint8_t*>(jpeg.data()), jpeg.size()}, small, halvings);
    ASSERT_EQ(small.width, ramp.width / scale);
    ASSERT_EQ(small.height, ramp.height / scale);
    for (int i = 0; i < std::ssize(small.pixels); ++i) {
      const int expected = 2 * (scale * (i % small.width + i / small.width + 1) - 1);
      ASSERT_NEAR(small.pixels[i], expected, 1);
    }
  }
}

TEST(DecodeImage, NoticesDamageAnywhere) {
  const GreyImage image = SmallSequence::MakeImage(0, 0);
  const std::string png = EncodePng(image);
  constexpr size_t kEndChunkBytes = 12;
  for (size_t i = 0; i < png.size() - kEndChunkBytes; ++i) {
    std::string flipped = png;
    flipped[i] = static_cast<char>(flipped[i] ^ 0x10);
    EXPECT_THROW(DecodedPixels(flipped), ImageError) << "flipped at " << i;
    EXPECT_THROW(DecodedPixels(png.substr(0, i)), ImageError) << "cut at " << i;
  }
  const std::string jpeg = JpegOf(image);
  EXPECT_THROW(DecodedPixels(jpeg.substr(0, jpeg.size() - 100)), ImageError);
  EXPECT_THROW(DecodedPixels(WithDeclaredSize(png, 100'000, 100'000)), ImageError);
}

TEST(DecodeImage, ChecksTheAdlerSumBehindAGoodCrc) {
  std::string png = EncodePng(SmallSequence::MakeImage(0, 0));
  constexpr size_t kDataChunkType = 37;
  const size_t crc_at = png.size() - 16;
  ++png[crc_at - 1];
  const uint32_t crc = libdeflate_crc32(0, &png[kDataChunkType], crc_at - kDataChunkType);
  for (size_t i = 0; i < 4; ++i) png[crc_at + i] = static_cast<char>(crc >> (24 - 8 * i));
  EXPECT_THROW(DecodedPixels(png), ImageError);
}

TEST(DecodeGreyPng, MatchesLibspngOnRealImages) {
  RIVIO_REQUIRE_TEST_DATA();
  for (const char* name : {"V1_01_rest", "MH_05_flight"}) {
    const std::string png = ReadFile(
        *std::filesystem::directory_iterator(TestDataFolder() / "real" / name / "mav0/cam0/data"));
    GreyImage fast;
    GreyImage reference;
    ASSERT_TRUE(DecodeGreyPng(BytesOfFile(png), fast));
    DecodeAnyPng(BytesOfFile(png), 16, reference);
    EXPECT_TRUE(fast.pixels == reference.pixels) << name;
  }
}

}  // namespace
}  // namespace rivio::dataset
