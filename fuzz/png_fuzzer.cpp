// Random bytes would never pass the checksums, so the input is mended or wrapped into a PNG.

#include <libdeflate.h>

#include <string>

#include "dataset/images/image_codec.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

std::string BigEndian(size_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

std::string Chunk(const std::string& typed_data) {
  return BigEndian(typed_data.size() - 4) + typed_data +
         BigEndian(libdeflate_crc32(0, typed_data.data(), typed_data.size()));
}

std::string StoredZlib(const std::string& bytes) {
  const std::string size = BigEndian(bytes.size() << 16 | (~bytes.size() & 0xFFFF));
  return std::string{0x78, 1, 1, size[1], size[0], size[3], size[2]} + bytes +
         BigEndian(libdeflate_adler32(1, bytes.data(), bytes.size()));
}

void FuzzOne(std::string_view input) {
  if (input.size() < 3) return;
  const auto mode = static_cast<uint8_t>(input[0]);
  const size_t width = 1 + static_cast<uint8_t>(input[1]);
  const size_t sample_bytes = 1 + mode % 2;
  const size_t stride = 1 + width * sample_bytes;
  std::string rows(input.substr(2, (input.size() - 2) / stride * stride));
  for (size_t at = 0; at < rows.size() && (mode & 2) != 0; at += stride) {
    rows[at] = static_cast<char>(static_cast<uint8_t>(rows[at]) % 5);
  }
  std::string png = "\x89PNG\r\n\x1A\n";
  png += Chunk("IHDR" + BigEndian(width) + BigEndian(rows.size() / stride) +
               std::string{static_cast<char>(8 * sample_bytes), 0, 0, 0, 0});
  const bool wrapped = (mode & 4) == 0;
  if (wrapped) {
    png += Chunk("IDAT" + StoredZlib(rows)) + Chunk("IEND");
  } else {
    png += (mode & 8) != 0 ? std::string(input.substr(2)) : Chunk("IDAT" + rows) + Chunk("IEND");
  }
  const std::span file(reinterpret_cast<const uint8_t*>(png.data()), png.size());
  GreyImage fast;
  GreyImage reference;
  const bool decoded = DecodeGreyPng(file, fast);
  try {
    DecodeAnyPng(file, 16, reference);
    Require(decoded ? fast.pixels == reference.pixels : !wrapped, "libspng gives the same pixels");
  } catch (const ImageError&) {
    Require(!decoded || !wrapped, "libspng takes what the fast path takes");
  }
}
