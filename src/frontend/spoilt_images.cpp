#include "frontend/spoilt_images.h"

#include <cstdlib>

namespace rivio {
namespace {

constexpr double kBlankContrastShare = 0.15;

/// After this long, darkness is no passing moment but the scene.
constexpr int64_t kLongestBlankNs = 1'500'000'000;

/// The mean difference between pixels some way apart, on a sparse grid.
double Contrast(const GreyImage& image) {
  constexpr int kStepPx = 16;
  int64_t sum = 0;
  int count = 1;
  for (int y = kStepPx / 2; y < image.height; y += kStepPx) {
    const uint8_t* row = image.pixels.data() + y * image.width;
    for (int x = kStepPx; x < image.width; x += kStepPx, ++count) {
      sum += std::abs(row[x] - row[x - kStepPx]);
    }
  }
  return static_cast<double>(sum) / count;
}

}  // namespace

bool BlankImageDetector::IsBlank(const GreyImage& image, int64_t t_ns) {
  const double contrast = Contrast(image);
  if (contrast < kBlankContrastShare * last_contrast_ && t_ns - last_good_ns_ < kLongestBlankNs) {
    return true;
  }
  last_contrast_ = contrast;
  last_good_ns_ = t_ns;
  return false;
}

}  // namespace rivio
