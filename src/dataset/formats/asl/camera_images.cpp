#include "dataset/formats/asl/camera_images.h"

#include <fmt/core.h>

#include <algorithm>

#include "dataset/images/image_codec.h"
#include "dataset/input_limits.h"
#include "dataset/text.h"

namespace rivio::dataset {
namespace {

constexpr const char* kRestoreImage = "Copy the images again; they must be PNG or JPEG.";

/// An index may hold paths from the machine that recorded it. Only plain relative paths are
/// followed, so no name leads out of the camera's folder.
std::string NameWithinFolder(std::string name) {
  std::ranges::replace(name, '\\', '/');
  const bool plain = !name.starts_with('/') && name.find("./") == std::string::npos &&
                     name.find(':') == std::string::npos;
  return plain ? name : name.substr(name.rfind('/') + 1);
}

/// Other names to try: images are often converted or moved without their index being rewritten.
std::vector<std::string> OtherNames(const std::string& name) {
  const std::string base = name.substr(name.rfind('/') + 1);
  const size_t mark = base.find_last_of(".,");
  const bool has_extension = mark != std::string::npos && !IsDigit(base[mark + 1]);
  const std::string stem = has_extension ? base.substr(0, mark) : base;
  std::vector<std::string> names = {base};
  for (const char* extension : {".png", ".jpg", ".jpeg", ".PNG", ".JPG", ".JPEG"}) {
    names.push_back(stem + extension);
  }
  return names;
}

std::string DescribeSize(const ImageHeader& header) {
  std::string size = fmt::format("{}x{}", header.width, header.height);
  if (std::max(header.width, header.height) <= kMaxImageSidePx) return size;
  return fmt::format("{} (over the limit of {} a side)", size, kMaxImageSidePx);
}

/// Runs `work` on an image file, and returns what went wrong.
template <typename Work>
std::optional<Problem> Attempt(const std::string& file, Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const ImageError& error) {
    return Problem{fmt::format("{}: {}.", file, error.what()), kRestoreImage};
  } catch (const DatasetError& error) {
    return error.problem();
  }
}

}  // namespace

CameraImages::CameraImages(const Place& camera_folder, std::vector<IndexedImage> index,
                           const CameraCalibration& calibration, Warnings& warnings)
    : folder_(camera_folder.Find("data").value_or(camera_folder / "data")),
      index_(std::move(index)),
      width_(calibration.model.width),
      height_(calibration.model.height) {
  Probe(calibration.file, warnings);
}

void CameraImages::Probe(const std::string& calibration_file, Warnings& warnings) {
  constexpr size_t kProbes = 16;
  int most_bits = 0;
  GreyImage image;
  for (size_t row = 0; row < index_.size() && most_bits < 16; row += index_.size() / kProbes + 1) {
    ImageHeader header;
    const std::optional<Problem> problem = Attempt(Describe(row), [&] {
      const std::span<const uint8_t> file = ReadFile(row);
      header = ReadImageHeader(file);
      if (header.width != width_ || header.height != height_) return;
      most_bits = header.sixteen_bit ? std::max(most_bits, DecodeImage(file, 8, image)) : 16;
    });
    if (problem && !unreadable_) unreadable_ = problem;
    if (problem || most_bits > 0) continue;
    throw DatasetError(
        fmt::format("{}: the image is {}, but 'resolution' in {} is {}x{}.", Describe(row),
                    DescribeSize(header), calibration_file, width_, height_),
        "Give the calibration of these images; if they were resized, scale the intrinsics too.");
  }
  if (most_bits == 0) return;
  unreadable_.reset();
  bits_ = most_bits;
  if (bits_ < 16) {
    warnings.push_back({fmt::format("{}: the 16-bit images use only {} bits, and were scaled from "
                                    "that range.",
                                    folder_.Describe(), bits_),
                        ""});
  }
}

std::optional<Problem> CameraImages::Load(size_t row, GreyImage& image) const {
  std::optional<Problem> problem = Attempt(Describe(row), [&] {
    const std::span<const uint8_t> file = ReadFile(row);
    const ImageHeader header = ReadImageHeader(file);
    if (header.width != width_ || header.height != height_) {
      throw ImageError(fmt::format("the image is {}, but the calibration's resolution is {}x{}",
                                   DescribeSize(header), width_, height_));
    }
    DecodeImage(file, bits_, image);
  });
  if (problem) image.pixels.clear();
  return problem;
}

std::span<const uint8_t> CameraImages::ReadFile(size_t row) const {
  thread_local std::vector<uint8_t> buffer;
  const auto read = [&](const std::string& name) {
    return folder_.volume->Read(folder_.path / name, kMaxImageFileBytes, buffer);
  };
  const std::string name = NameWithinFolder(index_[row].name);
  if (const auto file = read(name)) return *file;
  for (const std::string& other : OtherNames(name)) {
    if (const auto file = read(other)) return *file;
  }
  throw DatasetError(Describe(row) + ": the image is missing.", kRestoreImage);
}

std::string CameraImages::Describe(size_t row) const {
  return (folder_ / NameWithinFolder(index_[row].name)).Describe();
}

}  // namespace rivio::dataset
