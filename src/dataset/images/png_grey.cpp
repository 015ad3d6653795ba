#include <libdeflate.h>

#include <algorithm>
#include <array>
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

/// The compressed stream, which a PNG holds in any number of chunks.
class ImageData {
 public:
  /// False if a chunk is damaged or the last is missing.
  bool Find(std::span<const uint8_t> rest) {
    while (const std::optional<PngChunk> chunk = TakeChunk(rest)) {
      if (chunk->type == "IEND") return true;
      if (chunk->type != "IDAT") continue;
      parts_.push_back(chunk->data);
      size_ += chunk->data.size();
    }
    return false;
  }

  size_t size() const { return size_; }

  bool Inflate(std::span<uint8_t> out) {
    if (size_ > out.size() && CopyStoredBlocks(out)) return true;
    thread_local std::vector<uint8_t> packed;
    packed.resize(size_);
    part_ = offset_ = 0;
    return Read(packed) && InflateZlib(packed, out);
  }

 private:
  bool Read(std::span<uint8_t> out) {
    while (!out.empty() && part_ < parts_.size()) {
      const size_t count = std::min(out.size(), parts_[part_].size() - offset_);
      std::copy_n(parts_[part_].data() + offset_, count, out.data());
      out = out.subspan(count);
      offset_ += count;
      if (offset_ < parts_[part_].size()) continue;
      ++part_;
      offset_ = 0;
    }
    return out.empty();
  }

  /// EuRoC's images are stored and not compressed, so one copy is enough. False for anything else.
  bool CopyStoredBlocks(std::span<uint8_t> out) {
    std::array<uint8_t, 5> head{};
    if (!Read(std::span(head).first(2))) return false;
    const bool plain_deflate = (head[0] & 0x8F) == 8 && (head[1] & 0x20) == 0;
    if (!plain_deflate || (head[0] * 256 + head[1]) % 31 != 0) return false;
    std::span<uint8_t> rest = out;
    do {
      if (!Read(head) || head[0] > 1 || (head[1] ^ head[3]) != 0xFF || (head[2] ^ head[4]) != 0xFF)
        return false;
      const size_t length = head[1] + size_t{256} * head[2];
      if (length > rest.size() || !Read(rest.first(length))) return false;
      rest = rest.subspan(length);
    } while (head[0] == 0);
    return rest.empty() && Read(std::span(head).first(4)) &&
           BigEndian32(head.data()) == libdeflate_adler32(1, out.data(), out.size());
  }

  std::vector<std::span<const uint8_t>> parts_;
  size_t size_ = 0;
  size_t part_ = 0;
  size_t offset_ = 0;
};

}  // namespace

bool DecodeGreyPng(std::span<const uint8_t> file, GreyImage& image) {
  constexpr std::string_view kSignature = "\x89PNG\r\n\x1A\n";
  const std::string_view start(reinterpret_cast<const char*>(file.data()), file.size());
  if (!start.starts_with(kSignature)) return false;
  file = file.subspan(kSignature.size());
  const std::optional<PngChunk> header = TakeChunk(file);
  std::optional<FilteredRows> rows = header ? GreyRowsOf(*header) : std::nullopt;
  ImageData packed;
  thread_local std::vector<uint8_t> inflated;
  if (!rows || !packed.Find(file)) return false;
  constexpr size_t kBestDeflateRatio = 1032;
  if (rows->height * rows->stride() / kBestDeflateRatio > packed.size()) return false;
  inflated.resize(rows->height * rows->stride());
  if (!packed.Inflate(inflated)) return false;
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
