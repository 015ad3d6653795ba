#include "dataset/io/seekable_inflater.h"

#include <libdeflate.h>
#include <zlib.h>

#include <algorithm>
#include <new>

#include "dataset/input_limits.h"

namespace rivio::dataset {
namespace {

constexpr size_t kDeflateWindowBytes = 32'768;
constexpr size_t kInflateChunkBytes = 65'536;
constexpr uint64_t kPlaceSpacingBytes = 131'072;

/// A saved cursor holds zlib's window and tables, so only so many are kept.
constexpr size_t kSavedCursorBytes = 40'000;
constexpr uint64_t kMostSavedCursors = 1000;

}  // namespace

/// A position in a deflate stream, which moves forwards only.
class InflateCursor {
 public:
  InflateCursor(const InflateIndex::Place& place, const ReadAt& packed) : offset_(place.offset) {
    if (place.saved) {
      CopyState(*place.saved);
      return;
    }
    if (inflateInit2(&stream_, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
    packed_offset_ = place.packed_bit / 8;
    const int used_bits = static_cast<int>(place.packed_bit % 8);
    if (char byte = 0; used_bits > 0 && packed(packed_offset_++, {&byte, 1}) == 1) {
      inflatePrime(&stream_, 8 - used_bits, static_cast<uint8_t>(byte) >> used_bits);
    }
  }
  InflateCursor(const InflateCursor& other) : offset_(other.offset_) { CopyState(other); }
  InflateCursor& operator=(const InflateCursor&) = delete;
  ~InflateCursor() { inflateEnd(&stream_); }

  /// Inflates into `out`, up to the end of a block if `flush` is Z_BLOCK. Returns the count.
  size_t Step(const ReadAt& packed, std::span<char> out, int flush) {
    if (stream_.avail_in == 0) {
      input_.resize(kInflateChunkBytes);
      stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
      stream_.avail_in = static_cast<uInt>(packed(packed_offset_, input_));
      packed_offset_ += stream_.avail_in;
    }
    const auto room = static_cast<uInt>(std::min(out.size(), kMebibyte));
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = room;
    status_ = inflate(&stream_, flush);
    // A step that only ends a block counts as no progress, which is harmless while input is left.
    if (status_ == Z_BUF_ERROR && stream_.avail_in > 0) status_ = Z_OK;
    offset_ += room - stream_.avail_out;
    return room - stream_.avail_out;
  }

  size_t Read(const ReadAt& packed, std::span<char> out) {
    size_t filled = 0;
    while (filled < out.size() && has_more())
      filled += Step(packed, out.subspan(filled), Z_NO_FLUSH);
    return filled;
  }

  uint64_t offset() const { return offset_; }
  bool has_more() const { return status_ == Z_OK; }
  bool ended() const { return status_ == Z_STREAM_END; }
  /// zlib's flags: 128 for the end of a block, and 64 if that was the last.
  bool between_blocks() const { return (stream_.data_type & (128 | 64)) == 128; }
  uint64_t packed_bit() const {
    return 8 * (packed_offset_ - stream_.avail_in) - (stream_.data_type & 63);
  }

 private:
  void CopyState(const InflateCursor& other) {
    // zlib only reads the source, though it does not say so.
    if (inflateCopy(&stream_, const_cast<z_stream*>(&other.stream_)) != Z_OK)
      throw std::bad_alloc();
    packed_offset_ = other.packed_offset_ - other.stream_.avail_in;
    stream_.avail_in = 0;
  }

  z_stream stream_ = {};
  int status_ = Z_OK;
  uint64_t offset_;
  uint64_t packed_offset_ = 0;  ///< Of the byte after those in `input_`.
  std::vector<char> input_;
};

namespace {

/// Without a window, zlib fails at any reference to earlier data, and none reaches further than
/// this.
bool StandsAlone(const InflateIndex::Place& place, const ReadAt& packed, std::span<char> scratch) {
  const std::span<char> window = scratch.first(kDeflateWindowBytes);
  return InflateCursor(place, packed).Read(packed, window) == window.size();
}

class SeekableInflater {
 public:
  SeekableInflater(ReadAt packed, std::shared_ptr<const InflateIndex> index)
      : packed_(std::move(packed)), index_(std::move(index)) {}

  size_t Read(uint64_t offset, std::span<char> out) {
    InflateCursor& cursor = CursorBefore(offset);
    while (cursor.offset() < offset && cursor.has_more()) {
      const size_t count = std::min<uint64_t>(offset - cursor.offset(), skipped_.size());
      cursor.Read(packed_, std::span(skipped_).first(count));
    }
    return cursor.Read(packed_, out);
  }

 private:
  /// Each camera's images may lie in order, so a few recent cursors are kept, the latest last.
  InflateCursor& CursorBefore(uint64_t offset) {
    constexpr size_t kMostCursors = 4;
    const InflateIndex::Place& place = *std::prev(
        std::ranges::upper_bound(index_->places, offset, {}, &InflateIndex::Place::offset));
    auto best = cursors_.end();
    for (auto it = cursors_.begin(); it != cursors_.end(); ++it) {
      const uint64_t at = (*it)->offset();
      if (at < place.offset || at > offset || !(*it)->has_more()) continue;
      if (best == cursors_.end() || at > (*best)->offset()) best = it;
    }
    if (best != cursors_.end()) {
      std::rotate(best, best + 1, cursors_.end());
    } else {
      if (cursors_.size() == kMostCursors) cursors_.erase(cursors_.begin());
      cursors_.push_back(std::make_unique<InflateCursor>(place, packed_));
    }
    return *cursors_.back();
  }

  ReadAt packed_;
  std::shared_ptr<const InflateIndex> index_;
  std::vector<std::unique_ptr<InflateCursor>> cursors_;
  std::vector<char> skipped_ = std::vector<char>(kInflateChunkBytes);
};

}  // namespace

std::shared_ptr<const InflateIndex> IndexDeflateStream(const ReadAt& packed, uint64_t size,
                                                       uint32_t crc) {
  const uint64_t saved_spacing_bytes = std::max(8 * kPlaceSpacingBytes, size / kMostSavedCursors);
  auto index = std::make_shared<InflateIndex>();
  std::vector<InflateIndex::Place>& places = index->places;
  InflateCursor cursor(places.emplace_back(), packed);
  std::vector<char> chunk(kInflateChunkBytes);
  uint32_t crc_so_far = 0;
  uint64_t last_tried = 0;
  while (cursor.has_more() && cursor.offset() <= size) {
    const size_t count = cursor.Step(packed, chunk, Z_BLOCK);
    crc_so_far = libdeflate_crc32(crc_so_far, chunk.data(), count);
    if (!cursor.has_more()) break;
    if (cursor.between_blocks() && cursor.offset() - last_tried >= kPlaceSpacingBytes) {
      last_tried = cursor.offset();
      const InflateIndex::Place place = {cursor.offset(), cursor.packed_bit(), nullptr};
      if (StandsAlone(place, packed, chunk)) places.push_back(place);
    }
    if (cursor.offset() - places.back().offset >= saved_spacing_bytes) {
      places.push_back({cursor.offset(), 0, std::make_shared<InflateCursor>(cursor)});
      index->memory_bytes += kSavedCursorBytes;
    }
  }
  index->memory_bytes += places.capacity() * sizeof(InflateIndex::Place);
  return cursor.ended() && cursor.offset() == size && crc_so_far == crc ? index : nullptr;
}

ReadAt InflateAnywhere(ReadAt packed, std::shared_ptr<const InflateIndex> index) {
  return [inflater = std::make_shared<SeekableInflater>(std::move(packed), std::move(index))](
             uint64_t offset, std::span<char> out) { return inflater->Read(offset, out); };
}

}  // namespace rivio::dataset
