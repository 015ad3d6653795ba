#include <libdeflate.h>

#include <algorithm>
#include <optional>
#include <string_view>

#include "dataset/images/image_codec.h"
#include "dataset/images/png_unfilter.h"
#include "dataset/input_limits.h"
#include "dataset/io/inflate.h"

namespace rivio::dataset {
namespace {

uint32_t BigEndian32(const uint8_t* at) {
  return uint32_t{at[0]} << 24 | uint32_t{at[1]} << 16 | uint32_t{at[2]} << 8 | at[3];
}

struct PngChunk {
  std::string_view type;
  std::span<const uint8_t> data;
};

/// Nothing if the chunk is cut short or its CRC is wrong.
std::optional<PngChunk> TakeChunk(std::span<const uint8_t>& rest) {
  constexpr size_t kFraming = 12;
  if (rest.size() < kFraming) return std::nullopt;
  const size_t length = BigEndian32(rest.data());
  if (length > rest.size() - kFraming ||
      libdeflate_crc32(0, &rest[4], 4 + length) != BigEndian32(&rest[8 + length])) {
    return std::nullopt;
  }
  const PngChunk chunk = {{reinterpret_cast<const char*>(&rest[4]), 4}, rest.subspan(8, length)};
  rest = rest.subspan(kFraming + length);
  return chunk;
}

/// The shape of the rows, if the fast path takes them.
std::optional<FilteredRows> GreyRowsOf(const PngChunk& header) {
  if (header.type != "IHDR" || header.data.size() != 13) return std::nullopt;
  const size_t width = BigEndian32(&header.data[0]);
  const size_t height = BigEndian32(&header.data[4]);
  const size_t depth = header.data[8];
  const bool plain_grey = BigEndian32(&header.data[9]) == 0;
  if (!plain_grey || (depth != 8 && depth != 16) || std::min(width, height) == 0 ||
      std::max(width, height) > kMaxImageSidePx) {
    return std::nullopt;
  }
  return FilteredRows{nullptr, width, height, depth / 8};
}

bool JoinImageData(std::span<const uint8_t> rest, std::vector<uint8_t>& packed) {
  packed.clear();
  while (const std::optional<PngChunk> chunk = TakeChunk(rest)) {
    if (chunk->type == "IEND") return true;
    if (chunk->type == "IDAT") packed.insert(packed.end(), chunk->data.begin(), chunk->data.end());
  }
  return false;
}

}  // namespace

bool DecodeGreyPng(std::span<const uint8_t> file, GreyImage& image) {
  constexpr std::string_view kSignature = "\x89PNG\r\n\x1A\n";
  const std::string_view start(reinterpret_cast<const char*>(file.data()), file.size());
  if (!start.starts_with(kSignature)) return false;
  file = file.subspan(kSignature.size());
  const std::optional<PngChunk> header = TakeChunk(file);
  std::optional<FilteredRows> rows = header ? GreyRowsOf(*header) : std::nullopt;
  thread_local std::vector<uint8_t> packed;
  thread_local std::vector<uint8_t> inflated;
  if (!rows || !JoinImageData(file, packed)) return false;
  constexpr size_t kBestDeflateRatio = 1032;
  if (rows->height * rows->stride() / kBestDeflateRatio > packed.size()) return false;
  inflated.resize(rows->height * rows->stride());
  if (!InflateZlib(packed, inflated)) return false;
  for (size_t y = 0; y < rows->height; ++y) {
    if (inflated[y * rows->stride()] > 4) return false;
  }
  rows->data = inflated.data();
  image.width = static_cast<int>(rows->width);
  image.height = static_cast<int>(rows->height);
  image.pixels.resize(rows->width * rows->height);
  Unfilter(*rows, image.pixels.data());
  return true;
}

}  // namespace rivio::dataset
