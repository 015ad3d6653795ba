#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include "dataset/images/image_codec.h"
#include "dataset/images/png_inflate.h"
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

struct GreyShape {
  size_t width;
  size_t height;
  size_t sample_bytes;

  size_t row_bytes() const { return 1 + width * sample_bytes; }
  size_t bytes() const { return height * row_bytes(); }
};

/// Nothing unless the fast path takes it.
std::optional<GreyShape> GreyShapeOf(const PngChunk& header) {
  if (header.type != "IHDR" || header.data.size() != 13) return std::nullopt;
  const size_t width = BigEndian32(&header.data[0]);
  const size_t height = BigEndian32(&header.data[4]);
  const size_t depth = header.data[8];
  const bool plain_grey = BigEndian32(&header.data[9]) == 0;
  if (!plain_grey || (depth != 8 && depth != 16) || std::min(width, height) == 0 ||
      std::max(width, height) > kMaxImageSidePx) {
    return std::nullopt;
  }
  return GreyShape{width, height, depth / 8};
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

  /// Gives where each row begins, in the file or in `room`. False if the stream is damaged.
  bool Inflate(const GreyShape& shape, std::vector<uint8_t>& room,
               std::vector<const uint8_t*>& rows) {
    std::array<uint8_t, 2> head{};
    room.resize(shape.bytes() + kInflateSlackBytes);
    const bool is_plain = Read(head) && (head[0] & 0x8F) == 8 && (head[1] & 0x20) == 0 &&
                          (head[0] * 256 + head[1]) % 31 == 0;
    if (!is_plain || size_ < head.size() + kChecksumBytes) return false;
    if (size_ > shape.bytes() && FindStoredRows(shape, room.data(), rows)) return true;

    thread_local std::vector<uint8_t> whole;
    whole.resize(size_ + kInflateSlackBytes);
    part_ = offset_ = 0;
    Read(std::span(whole).first(size_));
    const auto packed = std::span(whole).first(size_ - kChecksumBytes).subspan(head.size());
    const auto out = std::span(room).first(shape.bytes());
    rows.clear();
    for (size_t y = 0; y < shape.height; ++y) rows.push_back(&out[y * shape.row_bytes()]);
    if (!InflateNoisy(packed, out)) return InflateZlib(std::span(whole).first(size_), out);
    return BigEndian32(&whole[size_ - kChecksumBytes]) ==
           libdeflate_adler32(1, out.data(), out.size());
  }

 private:
  static constexpr size_t kChecksumBytes = 4;

  /// The next bytes that lie together, up to `most`. None at the end.
  std::span<const uint8_t> Take(size_t most) {
    while (part_ < parts_.size() && offset_ == parts_[part_].size()) {
      ++part_;
      offset_ = 0;
    }
    if (part_ == parts_.size()) return {};
    const size_t count = std::min(most, parts_[part_].size() - offset_);
    return parts_[part_].subspan(std::exchange(offset_, offset_ + count), count);
  }

  bool Read(std::span<uint8_t> out) {
    while (!out.empty()) {
      const std::span<const uint8_t> piece = Take(out.size());
      if (piece.empty()) return false;
      std::copy_n(piece.data(), piece.size(), out.data());
      out = out.subspan(piece.size());
    }
    return true;
  }

  /// EuRoC's images are stored and not compressed, so only the rows that the end of a chunk or a
  /// block cuts need a copy. False for anything else.
  bool FindStoredRows(const GreyShape& shape, uint8_t* room, std::vector<const uint8_t*>& rows) {
    const size_t row_bytes = shape.row_bytes();
    std::array<uint8_t, 5> head{};
    uint32_t checksum = 1;
    size_t found = 0;
    rows.clear();
    do {
      if (!Read(head) || head[0] > 1 || (head[1] ^ head[3]) != 0xFF || (head[2] ^ head[4]) != 0xFF)
        return false;
      for (size_t left = head[1] + size_t{256} * head[2]; left > 0;) {
        std::span<const uint8_t> piece = Take(std::min(left, shape.bytes() - found));
        if (piece.empty()) return false;
        left -= piece.size();
        checksum = libdeflate_adler32(checksum, piece.data(), piece.size());
        while (!piece.empty()) {
          const size_t missing = rows.size() * row_bytes - found;
          const size_t count = std::min(missing > 0 ? missing : row_bytes, piece.size());
          if (missing == 0) rows.push_back(count == row_bytes ? piece.data() : room);
          if (count < row_bytes) room = std::copy_n(piece.data(), count, room);
          found += count;
          piece = piece.subspan(count);
        }
      }
    } while (head[0] == 0);
    return found == shape.bytes() && Read(std::span(head).first(kChecksumBytes)) &&
           BigEndian32(head.data()) == checksum;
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
  const std::optional<GreyShape> shape = header ? GreyShapeOf(*header) : std::nullopt;
  ImageData packed;
  if (!shape || !packed.Find(file)) return false;
  constexpr size_t kBestDeflateRatio = 1032;
  thread_local std::vector<uint8_t> room;
  thread_local std::vector<const uint8_t*> rows;
  if (shape->bytes() / kBestDeflateRatio > packed.size() || !packed.Inflate(*shape, room, rows) ||
      std::ranges::any_of(rows, [](const uint8_t* row) { return row[0] > 4; }))
    return false;
  image.width = static_cast<int>(shape->width);
  image.height = static_cast<int>(shape->height);
  image.pixels.resize(shape->width * shape->height);
  Unfilter({rows, shape->width, shape->sample_bytes}, image.pixels.data());
  return true;
}

}  // namespace rivio::dataset
