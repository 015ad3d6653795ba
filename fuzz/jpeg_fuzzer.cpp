#include "dataset/images/image_codec.h"
#include "dataset/images/jpeg_baseline.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

void FuzzOne(std::string_view input) {
  const std::span file(reinterpret_cast<const uint8_t*>(input.data()), input.size());
  const std::optional<BaselineJpeg> jpeg = ParseBaselineJpeg(file);
  GreyImage half;
  if (!jpeg || !DecodeHalfLuma(*jpeg, half)) return;
  Require(half.width == jpeg->width / 2 &&
              std::ssize(half.pixels) == int64_t{half.width} * (jpeg->height / 2),
          "the picture has half of the declared size");
}
