#pragma once

#include <opencv2/core.hpp>

#include "rivio/geometry/image.h"

namespace rivio {

/// A view of the pixels, for reading only.
inline cv::Mat AsMat(const GreyImage& image) {
  return cv::Mat(image.pixels, /*copyData=*/false).reshape(1, image.height);
}

/// The pipeline shares out the cores itself.
inline void KeepOpenCvOnOneThread() {
  [[maybe_unused]] static const bool done = (cv::setNumThreads(0), true);
}

}  // namespace rivio
