#include "dataset/images/stored_image.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

#include "common/text/strings.h"

namespace rivio::dataset {
namespace {

struct PixelFormat {
  enum class Kind { kGrey, kRgb, kBgr, kBayer };

  std::string_view encodings;  ///< With a space before and after each.
  Kind kind;
  size_t sample_bytes;
  size_t samples;          ///< For each pixel.
  size_t grey_sample = 0;  ///< Which of them is the luma.
};

const PixelFormat& FormatOf(const RawLayout& layout) {
  using enum PixelFormat::Kind;
  static constexpr std::array<PixelFormat, 14> kFormats = {{
      // The planar YUV encodings start with a whole plane of luma.
      {" mono8 8uc1 y8 nv12 nv21 nv24 ", kGrey, 1, 1},
      {" mono16 16uc1 y16 ", kGrey, 2, 1},
      {" yuv422 uyvy ", kGrey, 1, 2, 1},
      {" yuv422_yuy2 yuyv yuy2 ", kGrey, 1, 2},
      {" rgb8 ", kRgb, 1, 3},
      {" rgba8 ", kRgb, 1, 4},
      {" rgb16 ", kRgb, 2, 3},
      {" rgba16 ", kRgb, 2, 4},
      {" bgr8 8uc3 ", kBgr, 1, 3},
      {" bgra8 8uc4 ", kBgr, 1, 4},
      {" bgr16 16uc3 ", kBgr, 2, 3},
      {" bgra16 16uc4 ", kBgr, 2, 4},
      {" bayer_rggb8 bayer_bggr8 bayer_gbrg8 bayer_grbg8 ", kBayer, 1, 1},
      {" bayer_rggb16 bayer_bggr16 bayer_gbrg16 bayer_grbg16 ", kBayer, 2, 1},
  }};
  const std::string word = " " + Lower(layout.encoding) + " ";
  for (const PixelFormat& format : kFormats) {
    if (Contains(format.encodings, word)) return format;
  }
  throw ImageError(fmt::format("its encoding {} is none of grey, colour, Bayer or YUV",
                               Quoted(layout.encoding)));
}

const PixelFormat& CheckedFormatOf(const StoredImage& stored, const RawLayout& layout) {
  const PixelFormat& format = FormatOf(layout);
  const uint64_t used_bytes = layout.width * format.samples * format.sample_bytes;
  if (std::min(layout.width, layout.height) < 2 || layout.row_bytes < used_bytes ||
      uint64_t{layout.row_bytes} * (layout.height - 1) + used_bytes > stored.bytes.size()) {
    throw ImageError(fmt::format("{} bytes in rows of {} do not hold {}x{} pixels of {}",
                                 stored.bytes.size(), layout.row_bytes, layout.width, layout.height,
                                 Quoted(layout.encoding)));
  }
  return format;
}

template <size_t kSampleBytes, typename Luma>
void ReadLuma(const StoredImage& stored, const PixelFormat& format, Luma* luma) {
  const RawLayout& layout = *stored.raw;
  const size_t high = layout.big_endian ? 0 : 1;
  const auto sample = [&](const uint8_t* pixel, size_t index) -> uint32_t {
    const uint8_t* at = pixel + kSampleBytes * index;
    return kSampleBytes == 1 ? at[0] : at[high] * 256U + at[1 - high];
  };
  const size_t width = layout.width;
  const size_t stride = kSampleBytes * format.samples;
  const size_t red = format.kind == PixelFormat::Kind::kRgb ? 0 : 2;
  const size_t grey = format.grey_sample;
  for (size_t y = 0; y < layout.height; ++y, luma += width) {
    const uint8_t* pixel = &stored.bytes[y * layout.row_bytes];
    if (stride == 1) {
      std::copy_n(pixel, width, luma);
    } else if (format.samples < 3) {
      for (size_t x = 0; x < width; ++x, pixel += stride)
        luma[x] = static_cast<Luma>(sample(pixel, grey));
    } else {
      for (size_t x = 0; x < width; ++x, pixel += stride) {
        luma[x] =
            static_cast<Luma>(LumaOf(sample(pixel, red), sample(pixel, 1), sample(pixel, 2 - red)));
      }
    }
  }
}

/// A 3x3 binomial filter gives (R + 2 G + B) / 4 at every pixel of every Bayer pattern, and moves
/// no feature. The border is mirrored, which keeps the pattern.
template <typename Luma>
void BlendBayer(size_t width, size_t height, std::vector<Luma>& luma) {
  const std::vector<Luma> mosaic = luma;
  std::vector<uint32_t> columns(width + 2);
  for (size_t y = 0; y < height; ++y) {
    const Luma* above = &mosaic[(y > 0 ? y - 1 : 1) * width];
    const Luma* row = &mosaic[y * width];
    const Luma* below = &mosaic[(y + 1 < height ? y + 1 : y - 1) * width];
    for (size_t x = 0; x < width; ++x) columns[x + 1] = above[x] + 2U * row[x] + below[x];
    columns[0] = columns[2];
    columns[width + 1] = columns[width - 1];
    for (size_t x = 0; x < width; ++x) {
      luma[y * width + x] =
          static_cast<Luma>((columns[x] + 2 * columns[x + 1] + columns[x + 2] + 8) / 16);
    }
  }
}

}  // namespace

ImageHeader ReadImageHeader(const StoredImage& stored) {
  if (!stored.raw) {
    ImageHeader header = ReadImageHeader(stored.bytes);
    header.jpeg &= stored.IsPlainFile();
    return header;
  }
  return {stored.raw->width, stored.raw->height, FormatOf(*stored.raw).sample_bytes == 2};
}

int DecodeImage(const StoredImage& stored, int bits, GreyImage& image) {
  if (!stored.raw) {
    bits = DecodeImage(stored.bytes, bits, image);
    if (stored.is_mosaic_file && std::min(image.width, image.height) >= 2)
      BlendBayer(image.width, image.height, image.pixels);
    return bits;
  }
  const RawLayout& layout = *stored.raw;
  const PixelFormat& format = CheckedFormatOf(stored, layout);
  ResizeImage(layout.width, layout.height, image);
  if (format.sample_bytes == 2) return ScaleToEightBits(DecodeDeepImage(stored), bits, image);
  ReadLuma<1>(stored, format, image.pixels.data());
  if (format.kind == PixelFormat::Kind::kBayer)
    BlendBayer(layout.width, layout.height, image.pixels);
  return 8;
}

std::vector<uint16_t> DecodeDeepImage(const StoredImage& stored) {
  if (!stored.raw) return DecodeDeepPng(stored.bytes);
  const RawLayout& layout = *stored.raw;
  const PixelFormat& format = CheckedFormatOf(stored, layout);
  std::vector<uint16_t> luma(size_t{layout.width} * layout.height);
  ReadLuma<2>(stored, format, luma.data());
  if (format.kind == PixelFormat::Kind::kBayer) BlendBayer(layout.width, layout.height, luma);
  return luma;
}

}  // namespace rivio::dataset
