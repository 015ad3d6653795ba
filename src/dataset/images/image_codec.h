#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/geometry/image.h"

namespace rivio::dataset {

/// Says what is wrong with an image, without naming its file.
class ImageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct ImageHeader {
  int64_t width = 0;
  int64_t height = 0;
  bool sixteen_bit = false;
  bool jpeg = false;  ///< DecodeJpeg gives its picture.
};

/// Of a PNG or JPEG, whatever the file's name. Throws ImageError.
ImageHeader ReadImageHeader(std::span<const uint8_t> file);

/// Decodes to grey, reusing the pixels of `image`. Sixteen-bit samples are scaled down from
/// `bits`, or from more if this image uses more. Returns the bits that it was scaled from.
/// Throws ImageError, also if a checksum is wrong.
int DecodeImage(std::span<const uint8_t> file, int bits, GreyImage& image);

/// The fast path, for 8-bit and 16-bit grey PNGs that are not interlaced. False for any other
/// file, and for a damaged one.
bool DecodeGreyPng(std::span<const uint8_t> file, GreyImage& image);

/// Any PNG, through libspng. As DecodeImage.
int DecodeAnyPng(std::span<const uint8_t> file, int bits, GreyImage& image);

/// The luma of a sixteen-bit PNG whose size has been checked.
std::vector<uint16_t> DecodeDeepPng(std::span<const uint8_t> file);

ImageHeader ReadJpegHeader(std::span<const uint8_t> file);
/// Halves the picture as it decodes, which is cheaper than doing so afterwards. An odd last row or
/// column is left out.
void DecodeJpeg(std::span<const uint8_t> file, GreyImage& image, int halvings = 0);
/// The same through libjpeg-turbo alone, for up to three halvings.
void DecodeAnyJpeg(std::span<const uint8_t> file, GreyImage& image, int halvings);

/// Throws ImageError past the limit.
void ResizeImage(int64_t width, int64_t height, GreyImage& image);

/// BT.601. The weights sum to one, so a grey pixel keeps its value.
constexpr uint32_t LumaOf(uint32_t red, uint32_t green, uint32_t blue) {
  return (77 * red + 150 * green + 29 * blue + 128) >> 8;
}

/// Fills `image`, which has as many pixels, as DecodeImage says.
int ScaleToEightBits(std::span<const uint16_t> luma, int bits, GreyImage& image);

std::string EncodePng(const GreyImage& image);

/// An 8-bit grey PNG around rows that are already filtered and compressed.
std::string AssemblePng(int width, int height, std::string_view packed_rows, size_t chunk_bytes);

}  // namespace rivio::dataset
