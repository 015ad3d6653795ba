#include <zlib.h>

#include <algorithm>
#include <random>

#include "dataset/images/png_inflate.h"
#include "dataset/io/seekable_inflater.h"
#include "fuzz_target.h"

using namespace rivio::dataset;

/// What zlib makes of a raw deflate stream in one go. Returns whether it reached the end.
bool InflateWhole(std::string packed, std::string& plain) {
  constexpr size_t kMostBytes = 4 << 20;
  plain.resize(kMostBytes);
  z_stream stream = {};
  Require(inflateInit2(&stream, -MAX_WBITS) == Z_OK, "zlib starts");
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  stream.next_out = reinterpret_cast<Bytef*>(plain.data());
  stream.avail_out = kMostBytes;
  const int status = inflate(&stream, Z_FINISH);
  plain.resize(stream.total_out);
  inflateEnd(&stream);
  return status == Z_STREAM_END;
}

/// It may refuse a sound stream, but must not take a damaged one or give other bytes.
void CheckNoisyInflater(std::string_view input, bool is_whole, std::string_view plain) {
  std::vector<uint8_t> packed(input.size() + kInflateSlackBytes);
  std::vector<uint8_t> out(plain.size() + kInflateSlackBytes);
  std::ranges::copy(input, packed.begin());
  if (!InflateNoisy(std::span(packed).first(input.size()), std::span(out).first(plain.size())))
    return;
  Require(is_whole &&
              plain == std::string_view(reinterpret_cast<const char*>(out.data()), plain.size()),
          "the inflater of images gives what zlib gives");
}

void FuzzOne(std::string_view input) {
  std::string plain;
  const bool whole = InflateWhole(std::string(input), plain);
  CheckNoisyInflater(input, whole, plain);
  const auto crc = static_cast<uint32_t>(
      crc32(0, reinterpret_cast<const Bytef*>(plain.data()), static_cast<uInt>(plain.size())));
  const ReadAt packed = [&](uint64_t offset, std::span<char> out) {
    return offset < input.size() ? input.copy(out.data(), out.size(), offset) : 0;
  };
  const auto index = IndexDeflateStream(packed, plain.size(), crc);
  Require((index != nullptr) == whole, "exactly the sound streams are indexed");
  if (!index) return;
  const ReadAt read = InflateAnywhere(packed, index);
  std::mt19937 random(crc);
  for (int i = 0; i < 8; ++i) {
    const size_t offset = random() % (plain.size() + 1);
    std::string part(random() % 5000, '\0');
    const std::string_view expected = std::string_view(plain).substr(offset, part.size());
    part.resize(read(offset, part));
    Require(part == expected, "any part reads as zlib gives it");
  }
}
