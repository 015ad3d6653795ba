#include "dataset/images/png_unfilter.h"

#include <cstdlib>

namespace rivio::dataset {
namespace {

int PredictPixel(uint8_t filter, int left, int up, int up_left) {
  if (filter == 0) return 0;
  if (filter == 1) return left;
  if (filter == 2) return up;
  if (filter == 3) return (left + up) / 2;
  const int estimate = left + up - up_left;
  const int to_left = std::abs(estimate - left);
  const int to_up = std::abs(estimate - up);
  const int to_up_left = std::abs(estimate - up_left);
  if (to_left <= to_up && to_left <= to_up_left) return left;
  return to_up <= to_up_left ? up : up_left;
}

}  // namespace

void UnfilterPlain(const FilteredRows& rows, uint8_t* pixels) {
  for (size_t y = 0; y < rows.starts.size(); ++y) {
    const uint8_t* row = rows.starts[y];
    int left = 0;
    int up_left = 0;
    for (size_t x = 0; x < rows.width; ++x) {
      const int up = y > 0 ? pixels[(y - 1) * rows.width + x] : 0;
      left = (row[1 + x * rows.sample_bytes] + PredictPixel(row[0], left, up, up_left)) & 0xFF;
      pixels[y * rows.width + x] = static_cast<uint8_t>(left);
      up_left = up;
    }
  }
}

}  // namespace rivio::dataset
