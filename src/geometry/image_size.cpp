#include "geometry/image_size.h"

#include <array>
#include <cstring>

namespace rivio {
namespace {

/// A fixed count, and a result that cannot overlap the rows, let the compiler use vectors.
template <int kCount>
void HalveRun(const uint8_t* upper, const uint8_t* lower, uint8_t* out) {
  std::array<uint8_t, kCount> means;
  for (int x = 0; x < kCount; ++x) {
    means[x] = static_cast<uint8_t>(
        (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) / 4);
  }
  std::memcpy(out, means.data(), kCount);
}

void HalveOnce(const GreyImage& from, GreyImage& to) {
  constexpr int kRun = 16;
  const std::ptrdiff_t stride = from.width;
  const int width = from.width / 2;
  const int height = from.height / 2;
  if (&to != &from) to.pixels.resize(static_cast<size_t>(width) * height);
  for (int y = 0; y < height; ++y) {
    const uint8_t* row = from.pixels.data() + 2 * y * stride;
    uint8_t* out = to.pixels.data() + y * width;
    int x = 0;
    for (; x + kRun <= width; x += kRun) HalveRun<kRun>(row + 2 * x, row + stride + 2 * x, out + x);
    for (; x < width; ++x) HalveRun<1>(row + 2 * x, row + stride + 2 * x, out + x);
  }
  CropImage(width, width, height, to);
}

}  // namespace

void HalveImage(const GreyImage& from, int halvings, GreyImage& to) {
  if (halvings <= 0 || from.empty()) {
    to = from;
    return;
  }
  for (int i = 0; i < halvings; ++i) HalveOnce(i == 0 ? from : to, to);
}

void CropImage(std::ptrdiff_t stride, int width, int height, GreyImage& image) {
  uint8_t* const pixels = image.pixels.data();
  for (int y = 1; y < height && width < stride; ++y) {
    std::memmove(pixels + y * width, pixels + y * stride, width);
  }
  image.width = width;
  image.height = height;
  image.pixels.resize(static_cast<size_t>(width) * height);
}

}  // namespace rivio
