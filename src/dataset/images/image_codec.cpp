#include "dataset/images/image_codec.h"

#include <fmt/core.h>
#include <spng.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>

#include "dataset/input_limits.h"

namespace rivio::dataset {
namespace {

using PngContext = std::unique_ptr<spng_ctx, void (*)(spng_ctx*)>;

void CheckPng(int status) {
  if (status != 0) throw ImageError(fmt::format("the PNG is damaged ({})", spng_strerror(status)));
}

PngContext OpenPng(std::span<const uint8_t> file, spng_ihdr& header) {
  PngContext context(spng_ctx_new(0), &spng_ctx_free);
  if (!context) throw std::bad_alloc();
  CheckPng(spng_set_chunk_limits(context.get(), 16 * kMebibyte, 16 * kMebibyte));
  CheckPng(spng_set_png_buffer(context.get(), file.data(), file.size()));
  CheckPng(spng_get_ihdr(context.get(), &header));
  return context;
}

bool IsPng(std::span<const uint8_t> file) {
  return file.size() >= 4 && std::memcmp(file.data(), "\x89PNG", 4) == 0;
}

template <typename Sample>
std::vector<Sample> DecodeLuma(spng_ctx* context, int format, size_t channels, size_t pixels) {
  std::vector<Sample> samples(channels * pixels);
  CheckPng(spng_decode_image(context, samples.data(), samples.size() * sizeof(Sample), format, 0));
  // Only reading on to the end checks the CRC of the last data chunk.
  CheckPng(spng_decode_chunks(context));
  for (size_t i = 0; i < pixels && channels >= 3; ++i) {
    const Sample* rgb = &samples[channels * i];
    samples[i] = static_cast<Sample>(LumaOf(rgb[0], rgb[1], rgb[2]));
  }
  samples.resize(pixels);
  return samples;
}

}  // namespace

void ResizeImage(int64_t width, int64_t height, GreyImage& image) {
  if (std::min(width, height) <= 0 || std::max(width, height) > kMaxImageSidePx) {
    throw ImageError(fmt::format("its {}x{} pixels are over the limit of {} a side", width, height,
                                 kMaxImageSidePx));
  }
  image.width = static_cast<int>(width);
  image.height = static_cast<int>(height);
  image.pixels.resize(static_cast<size_t>(width * height));
}

int ScaleToEightBits(std::span<const uint16_t> luma, int bits, GreyImage& image) {
  const auto used = static_cast<int>(std::bit_width(*std::max_element(luma.begin(), luma.end())));
  bits = std::max(bits, used + used % 2);
  std::transform(luma.begin(), luma.end(), image.pixels.begin(),
                 [&](uint16_t value) { return static_cast<uint8_t>(value >> (bits - 8)); });
  return bits;
}

ImageHeader ReadImageHeader(std::span<const uint8_t> file) {
  if (file.empty()) throw ImageError("the file is empty");
  if (IsPng(file)) {
    spng_ihdr header{};
    OpenPng(file, header);
    return {header.width, header.height, header.bit_depth == 16};
  }
  if (file.size() < 2 || file[0] != 0xFF || file[1] != 0xD8) {
    throw ImageError("it is neither a PNG nor a JPEG");
  }
  return ReadJpegHeader(file);
}

int DecodeAnyPng(std::span<const uint8_t> file, int bits, GreyImage& image) {
  spng_ihdr header{};
  const PngContext context = OpenPng(file, header);
  ResizeImage(header.width, header.height, image);
  const size_t pixels = image.pixels.size();
  if (header.bit_depth < 16) {
    std::ranges::copy(DecodeLuma<uint8_t>(context.get(), SPNG_FMT_RGB8, 3, pixels),
                      image.pixels.begin());
    return 8;
  }
  return ScaleToEightBits(DecodeDeepPng(file), bits, image);
}

std::vector<uint16_t> DecodeDeepPng(std::span<const uint8_t> file) {
  spng_ihdr header{};
  const PngContext context = OpenPng(file, header);
  const bool grey = header.color_type == SPNG_COLOR_TYPE_GRAYSCALE;
  return DecodeLuma<uint16_t>(context.get(), grey ? SPNG_FMT_PNG : SPNG_FMT_RGBA16, grey ? 1 : 4,
                              size_t{header.width} * header.height);
}

int DecodeImage(std::span<const uint8_t> file, int bits, GreyImage& image) {
  const ImageHeader header = ReadImageHeader(file);
  if (IsPng(file)) {
    const int stored_bits = header.sixteen_bit ? 16 : 8;
    if (bits >= stored_bits && DecodeGreyPng(file, image)) return stored_bits;
    return DecodeAnyPng(file, bits, image);
  }
  DecodeJpeg(file, image);
  return 8;
}

}  // namespace rivio::dataset
