#pragma once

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

}  // namespace rivio
