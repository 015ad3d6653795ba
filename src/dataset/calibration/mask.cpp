#include "dataset/calibration/mask.h"

#include <fmt/core.h>

#include <algorithm>

#include "dataset/images/image_codec.h"
#include "dataset/input_limits.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

std::shared_ptr<const GreyImage> ReadMask(const Place& file, const Camera& camera) {
  std::vector<uint8_t> buffer;
  const auto bytes = file.volume->Read(file.path, kMaxImageFileBytes, buffer);
  if (!bytes) ThrowMissingFile(file.Describe());
  auto mask = std::make_shared<GreyImage>();
  try {
    const ImageHeader header = ReadImageHeader(*bytes);
    if (header.width != camera.width || header.height != camera.height) {
      throw ImageError(fmt::format("it is {}x{}, but the camera is {}x{}", header.width,
                                   header.height, camera.width, camera.height));
    }
    DecodeImage(*bytes, 8, *mask);
    // JPEG leaves ripples in black, and some tools write ones for white.
    const int brightest = *std::max_element(mask->pixels.begin(), mask->pixels.end());
    if (brightest == 0) throw ImageError("it is black all over");
    for (uint8_t& pixel : mask->pixels) pixel = 8 * pixel > brightest ? 255 : 0;
  } catch (const ImageError& error) {
    throw DatasetError(fmt::format("{}: unusable as a mask: {}.", file.Describe(), error.what()),
                       "Give an image of the camera's size, black where no feature may be.");
  }
  return mask;
}

}  // namespace rivio::dataset
