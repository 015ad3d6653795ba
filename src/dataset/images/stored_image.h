#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "dataset/images/image_codec.h"

namespace rivio::dataset {

/// How the pixels of a ROS Image message lie in its bytes.
struct RawLayout {
  std::string encoding;
  uint32_t width = 0;
  uint32_t height = 0;
  uint32_t row_bytes = 0;
  bool big_endian = false;
};

/// A PNG or JPEG file, or raw pixels.
struct StoredImage {
  std::span<const uint8_t> bytes;
  std::optional<RawLayout> raw = std::nullopt;
  bool is_mosaic_file = false;  ///< The file holds a Bayer pattern as if it were grey.

  bool IsPlainFile() const { return !raw && !is_mosaic_file; }
};

/// As those for files.
ImageHeader ReadImageHeader(const StoredImage& stored);
int DecodeImage(const StoredImage& stored, int bits, GreyImage& image);
/// The luma of an image whose header says that it has sixteen bits, and whose size has been
/// checked.
std::vector<uint16_t> DecodeDeepImage(const StoredImage& stored);

}  // namespace rivio::dataset
