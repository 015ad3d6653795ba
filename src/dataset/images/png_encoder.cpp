#include <libdeflate.h>

#include <memory>
#include <numeric>
#include <string_view>

#include "dataset/images/image_codec.h"

namespace rivio::dataset {
namespace {

void AppendBigEndian32(size_t value, std::string& bytes) {
  for (int shift = 24; shift >= 0; shift -= 8) bytes.push_back(static_cast<char>(value >> shift));
}

void AppendChunk(std::string_view type, std::string_view data, std::string& png) {
  AppendBigEndian32(data.size(), png);
  const size_t start = png.size();
  png.append(type).append(data);
  AppendBigEndian32(libdeflate_crc32(0, &png[start], png.size() - start), png);
}

}  // namespace

// libspng's encoder goes through zlib, which would take longer than rendering the image.
std::string EncodePng(const GreyImage& image) {
  constexpr uint8_t kSubFilter = 1;
  const auto width = static_cast<size_t>(image.width);
  std::vector<uint8_t> rows((width + 1) * image.height);
  for (size_t y = 0; y < static_cast<size_t>(image.height); ++y) {
    const uint8_t* row = &image.pixels[y * width];
    rows[y * (width + 1)] = kSubFilter;
    std::adjacent_difference(row, row + width, &rows[y * (width + 1) + 1]);
  }
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(1), &libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(libdeflate_zlib_compress_bound(compressor.get(), rows.size()), '\0');
  packed.resize(libdeflate_zlib_compress(compressor.get(), rows.data(), rows.size(), packed.data(),
                                         packed.size()));
  return AssemblePng(image.width, image.height, packed, packed.size());
}

std::string AssemblePng(int width, int height, std::string_view packed_rows, size_t chunk_bytes) {
  std::string header;
  AppendBigEndian32(width, header);
  AppendBigEndian32(height, header);
  header.append({8, 0, 0, 0, 0});  // Eight-bit grey, not interlaced.
  std::string png = "\x89PNG\r\n\x1A\n";
  AppendChunk("IHDR", header, png);
  for (size_t at = 0; at < packed_rows.size(); at += chunk_bytes) {
    AppendChunk("IDAT", packed_rows.substr(at, chunk_bytes), png);
  }
  AppendChunk("IEND", "", png);
  return png;
}

}  // namespace rivio::dataset
