#pragma once

#include <cstddef>

#include "rivio/geometry/image.h"

namespace rivio {

/// Halves `from` so many times. Each pixel becomes the mean of four, and an odd last row or column
/// is left out. `to` may be the same image.
void HalveImage(const GreyImage& from, int halvings, GreyImage& to);

/// Keeps the top left corner of pixels whose rows lie `stride` apart.
void CropImage(std::ptrdiff_t stride, int width, int height, GreyImage& image);

}  // namespace rivio
