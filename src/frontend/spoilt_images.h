#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "rivio/geometry/image.h"

namespace rivio {

/// Spots the frames of one camera that are suddenly black or burnt out. Passing over them lets
/// tracks resume from the last good image.
class BlankImageDetector {
 public:
  bool IsBlank(const GreyImage& image, int64_t t_ns);

 private:
  double last_contrast_ = 0;
  int64_t last_good_ns_ = 0;
};

/// Tells an image that is a copy of the one before it.
class RepeatedImageDetector {
 public:
  bool IsRepeat(const GreyImage& image) {
    // Noise differs nearly everywhere, so a few rows are proof enough.
    constexpr int kRows = 8;
    bool same = !rows_.empty();
    rows_.resize(static_cast<size_t>(kRows) * image.width);
    for (int i = 0; i < kRows; ++i) {
      const uint8_t* row =
          image.pixels.data() + (2 * i + 1) * image.height / (2 * kRows) * image.width;
      uint8_t* kept = rows_.data() + i * image.width;
      same = same && std::equal(row, row + image.width, kept);
      std::copy_n(row, image.width, kept);
    }
    return same;
  }

 private:
  std::vector<uint8_t> rows_;
};

}  // namespace rivio
