// The marker segments of ITU-T T.81, annex B.

#include "dataset/images/jpeg_baseline.h"

#include <algorithm>
#include <numeric>

#include "dataset/input_limits.h"

namespace rivio::dataset {
namespace {

enum JpegMarker : uint8_t {
  kBaselineFrame = 0xC0,
  kHuffmanTables = 0xC4,
  kStartOfImage = 0xD8,
  kStartOfScan = 0xDA,
  kQuantisers = 0xDB,
  kRestartInterval = 0xDD,
  kFirstApplication = 0xE0,
  kAdobe = 0xEE,  ///< It may say that the colours are RGB.
  kComment = 0xFE,
};

constexpr size_t kJpegTables = 4;

class JpegHeaderParser {
 public:
  using Bytes = std::span<const uint8_t>;

  std::optional<BaselineJpeg> Parse(Bytes file) {
    if (file.size() < 2 || file[0] != 0xFF || file[1] != kStartOfImage) return std::nullopt;
    for (Bytes rest = file.subspan(2); rest.size() >= 4 && rest[0] == 0xFF;) {
      const uint8_t marker = rest[1];
      const size_t length = Word(rest, 2);
      if (length < 2 || 2 + length > rest.size()) break;
      if (!ReadSegment(marker, rest.subspan(4, length - 2))) break;
      rest = rest.subspan(2 + length);
      if (marker != kStartOfScan) continue;
      jpeg_.scan = rest;
      return jpeg_;
    }
    return std::nullopt;
  }

 private:
  static int Word(Bytes bytes, size_t at) { return 256 * bytes[at] + bytes[at + 1]; }

  bool ReadSegment(uint8_t marker, Bytes body) {
    switch (marker) {
      case kBaselineFrame:
        return ReadFrame(body);
      case kHuffmanTables:
        return ReadHuffmanTables(body);
      case kQuantisers:
        return ReadQuantisers(body);
      case kStartOfScan:
        return ReadScanHeader(body);
      case kRestartInterval:
        if (body.size() == 2) jpeg_.restart_interval = Word(body, 0);
        return body.size() == 2;
      default:
        return marker == kComment || ((marker & 0xF0) == kFirstApplication && marker != kAdobe);
    }
  }

  bool ReadFrame(Bytes body) {
    if (!frame_components_.empty() || body.size() < 6 || body[0] != 8) return false;
    jpeg_.height = Word(body, 1);
    jpeg_.width = Word(body, 3);
    const size_t count = body[5];
    frame_components_ = body.subspan(6);
    return (count == 1 || count == 3) && frame_components_.size() == 3 * count &&
           std::min(jpeg_.width, jpeg_.height) >= 2 &&
           std::max(jpeg_.width, jpeg_.height) <= kMaxImageSidePx;
  }

  bool ReadQuantisers(Bytes body) {
    // Tables of 16-bit values have a higher first byte.
    for (; body.size() > 64 && body[0] < kJpegTables; body = body.subspan(65)) {
      quantisers_[body[0]] = body.subspan(1, 64);
    }
    return body.empty();
  }

  bool ReadHuffmanTables(Bytes body) {
    while (body.size() > 16) {
      const size_t kind = body[0] >> 4;
      const size_t index = body[0] & 15;
      const Bytes counts = body.subspan(1, 16);
      const size_t symbols = std::accumulate(counts.begin(), counts.end(), size_t{0});
      if (kind > 1 || index >= kJpegTables || 17 + symbols > body.size()) return false;
      HuffmanCode& code = codes_[kind][index] = {counts, body.subspan(17, symbols)};
      if (!IsSound(code, kind == 0)) return false;
      body = body.subspan(17 + symbols);
    }
    return body.empty();
  }

  /// The codes must fit into their lengths, and none may be all ones.
  static bool IsSound(const HuffmanCode& code, bool is_dc) {
    int unused = 1;
    for (const uint8_t count : code.counts) {
      unused = 2 * unused - count;
      if (unused <= 0) return false;
    }
    return std::ranges::all_of(
        code.symbols, [&](uint8_t symbol) { return (is_dc ? symbol : symbol & 15) <= 11; });
  }

  bool ReadScanHeader(Bytes body) {
    const size_t count = frame_components_.size() / 3;
    if (count == 0 || body.size() != 4 + 2 * count || body[0] != count) return false;
    const bool has_all_frequencies = Word(body, 1 + 2 * count) == 63 && body.back() == 0;
    for (size_t i = 0; i < count; ++i) {
      if (!AddComponent(frame_components_.subspan(3 * i, 3), body.subspan(1 + 2 * i, 2)))
        return false;
    }
    // A lone component's blocks come row by row, whatever its sampling.
    if (count == 1) jpeg_.components[0].blocks_across = jpeg_.components[0].blocks_down = 1;
    jpeg_.luma_quantisers = quantisers_[frame_components_[2]];
    return has_all_frequencies;
  }

  bool AddComponent(Bytes in_frame, Bytes in_scan) {
    const size_t dc = in_scan[1] >> 4;
    const size_t ac = in_scan[1] & 15;
    // Other names than 1, 2 and 3 may stand for red, green and blue.
    if (in_frame[0] != jpeg_.components.size() + 1 || in_scan[0] != in_frame[0] ||
        std::max({dc, ac, size_t{in_frame[2]}}) >= kJpegTables) {
      return false;
    }
    const JpegComponent& added = jpeg_.components.emplace_back(
        JpegComponent{in_frame[1] >> 4, in_frame[1] & 15, codes_[0][dc], codes_[1][ac]});
    const JpegComponent& luma = jpeg_.components.front();
    // Motion JPEG leaves out its Huffman tables, which the library knows.
    return !added.dc.counts.empty() && !added.ac.counts.empty() &&
           !quantisers_[in_frame[2]].empty() && added.blocks_across > 0 && added.blocks_down > 0 &&
           added.blocks_across <= std::min(luma.blocks_across, 2) &&
           added.blocks_down <= std::min(luma.blocks_down, 2);
  }

  BaselineJpeg jpeg_;
  Bytes frame_components_;
  std::array<Bytes, kJpegTables> quantisers_;
  std::array<std::array<HuffmanCode, kJpegTables>, 2> codes_;
};

}  // namespace

std::optional<BaselineJpeg> ParseBaselineJpeg(std::span<const uint8_t> file) {
  return JpegHeaderParser().Parse(file);
}

}  // namespace rivio::dataset
