#include "dataset/images/stored_image.h"

#include "dataset/fixtures/bag_fixtures.h"

namespace rivio::dataset {
namespace {

using Bytes = std::vector<uint8_t>;

/// Four by two pixels that are all `pixel`, with three bytes of padding in each row.
Bytes GreysOfRaw(const std::string& encoding, const Bytes& pixel, bool big_endian = false) {
  Bytes bytes;
  for (int i = 0; i < 8; ++i) {
    bytes.insert(bytes.end(), pixel.begin(), pixel.end());
    if (i % 4 == 3) bytes.insert(bytes.end(), 3, 255);
  }
  GreyImage image;
  const auto row_bytes = static_cast<uint32_t>(bytes.size() / 2);
  DecodeImage({bytes, RawLayout{encoding, 4, 2, row_bytes, big_endian}}, 16, image);
  return image.pixels;
}

TEST(RawImage, BecomesLumaInEveryEncoding) {
  EXPECT_EQ(GreysOfRaw("mono8", {90}), Bytes(8, 90));
  EXPECT_EQ(GreysOfRaw("16UC1", {1, 90}), Bytes(8, 90));
  EXPECT_EQ(GreysOfRaw("mono16", {90, 1}, true), Bytes(8, 90));
  EXPECT_EQ(GreysOfRaw("yuv422", {128, 90}), Bytes(8, 90));
  EXPECT_EQ(GreysOfRaw("yuv422_yuy2", {90, 128}), Bytes(8, 90));
  EXPECT_EQ(GreysOfRaw("rgb8", {200, 0, 0}), Bytes(8, 60));
  EXPECT_EQ(GreysOfRaw("bgra8", {0, 0, 200, 9}), Bytes(8, 60));
  EXPECT_EQ(GreysOfRaw("bgr16", {0, 0, 0, 0, 0, 200}), Bytes(8, 60));
}

TEST(RawImage, ABayerMosaicLeavesNoPattern) {
  const Bytes mosaic = {200, 100, 200, 100, 100, 40, 100, 40};
  GreyImage image;
  DecodeImage({mosaic, RawLayout{"bayer_rggb8", 4, 2, 4}}, 16, image);
  EXPECT_EQ(image.pixels, Bytes(8, 110));
}

TEST(RawImage, IsRefusedIfShortOrOfDepth) {
  EXPECT_THROW(GreysOfRaw("rgb8", {1, 2}), ImageError);
  EXPECT_THROW(GreysOfRaw("32FC1", {1, 2, 3, 4}), ImageError);
}

Bytes GreysOfJpeg(const std::string& file) {
  GreyImage image;
  DecodeImage(StoredImage{{reinterpret_cast<const uint8_t*>(file.data()), file.size()}}, 16, image);
  return image.pixels;
}

TEST(Jpeg, AnyValidSamplingIsRead) {
  const std::string picture = "P6 64 64 255 " + std::string(size_t{3} * 64 * 64, 'Z');
  for (const char* sampling : {"4x2", "3x1", "1x4", "2x3"}) {
    const std::string jpeg = test::OutputOf({"cjpeg", "-sample", sampling}, picture);
    for (const int halvings : {0, 1}) {
      GreyImage image;
      DecodeJpeg(Bytes(jpeg.begin(), jpeg.end()), image, halvings);
      EXPECT_EQ(image.pixels, Bytes(4096 >> (2 * halvings), 'Z')) << sampling;
    }
  }
}

TEST(Jpeg, PaddingOrNoEndMarkerChangesNoPixel) {
  const std::string clean = test::JpegOf(test::SmallSequence::MakeImage(0, 0));
  const std::string body = clean.substr(0, clean.size() - 2);
  EXPECT_EQ(GreysOfJpeg(body + std::string(12, '\0') + "\xFF\xD9"), GreysOfJpeg(clean));
  EXPECT_EQ(GreysOfJpeg(body), GreysOfJpeg(clean));
}

TEST(Jpeg, AFrameWithoutTablesDoesNotGetThoseOfTheLast) {
  const std::string clean = test::JpegOf(test::SmallSequence::MakeImage(0, 0));
  const Bytes expected = GreysOfJpeg(clean);
  const size_t tables = clean.find("\xFF\xC4");
  // Swaps the meanings of two codes in the first table.
  std::string other = clean;
  std::swap(other[tables + 21], other[tables + 27]);
  const auto* bytes = reinterpret_cast<const uint8_t*>(other.data());
  EXPECT_EQ(ReadJpegHeader({bytes, other.size()}).width, 64);
  EXPECT_EQ(GreysOfJpeg(clean.substr(0, tables) + clean.substr(clean.find("\xFF\xDA"))), expected);
}

}  // namespace
}  // namespace rivio::dataset
