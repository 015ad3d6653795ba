#include "dataset/frames/camera_images.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/fingerprint.h"
#include "dataset/images/image_codec.h"
#include "dataset/input_limits.h"
#include "geometry/image_size.h"

namespace rivio::dataset {
namespace {

constexpr const char* kRestoreImage =
    "Copy the images again; they must be PNG, JPEG or raw pixels.";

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

CameraImages::CameraImages(std::unique_ptr<ImageStream> stream,
                           const CameraCalibration* calibration, Warnings& warnings)
    : stream_(std::move(stream)) {
  if (calibration != nullptr) {
    width_ = calibration->mounted.model.width;
    height_ = calibration->mounted.model.height;
  }
  Probe(calibration, warnings);
}

void CameraImages::Probe(const CameraCalibration* calibration, Warnings& warnings) {
  const size_t rows = stream_->stamps_ns().size();
  constexpr size_t kProbes = 16;
  int most_bits = 0;
  GreyImage image;
  for (size_t row = 0; row < rows && most_bits < 16; row += rows / kProbes + 1) {
    ImageHeader header;
    const std::optional<Problem> problem = Attempt(stream_->Describe(row), [&] {
      const StoredImage file = stream_->Read(row);
      header = ReadImageHeader(file);
      if (calibration == nullptr && most_bits == 0) {
        width_ = header.width;
        height_ = header.height;
      }
      if (header.width != width_ || header.height != height_) return;
      jpeg_ = header.jpeg;
      const int bits = DecodeImage(file, 8, image);
      most_bits = header.sixteen_bit ? std::max(most_bits, bits) : 16;
    });
    if (problem && !unreadable_) unreadable_ = problem;
    if (problem || most_bits > 0 || calibration == nullptr) continue;
    throw DatasetError(
        fmt::format("{}: the image is {}, but 'resolution' in {} is {}x{}.", stream_->Describe(row),
                    DescribeSize(header), calibration->file, width_, height_),
        "Give the calibration of these images; if they were resized, scale the intrinsics too.");
  }
  if (most_bits == 0) return;
  unreadable_.reset();
  bits_ = most_bits;
  if (bits_ < 16) {
    warnings.push_back({fmt::format("{}: the 16-bit images use only {} bits, and were scaled from "
                                    "that range.",
                                    stream_->name(), bits_),
                        ""});
  }
}

std::string CameraImages::FileOf(size_t row, size_t camera) const {
  return stream_->FileOf(row).value_or(
      fmt::format("cam{}/data/{}.{}", camera, stream_->stamps_ns()[row], jpeg_ ? "jpg" : "png"));
}

std::optional<Problem> CameraImages::Load(size_t row, int halvings, GreyImage& image,
                                          uint64_t* hash) const {
  const auto hash_of = [&](std::span<const uint8_t> bytes) {
    if (hash != nullptr)
      *hash = HashOfBytes(std::as_bytes(bytes), static_cast<uint64_t>(stream_->stamps_ns()[row]));
  };
  std::optional<Problem> problem = Attempt(stream_->Describe(row), [&] {
    const StoredImage file = stream_->Read(row);
    const ImageHeader header = ReadImageHeader(file);
    if (header.width != width_ || header.height != height_) {
      throw ImageError(fmt::format("the image is {}, but the calibration's resolution is {}x{}",
                                   DescribeSize(header), width_, height_));
    }
    if (header.jpeg) {
      DecodeJpeg(file.bytes, image, halvings);
      return hash_of(file.bytes);  // Decoders round differently, so its pixels would not do.
    }
    if (halvings == 0) {
      DecodeImage(file, bits_, image);
      return hash_of(image.pixels);
    }
    // Growing `image` again would clear it for nothing, and every waiting frame would stay large.
    thread_local GreyImage whole;
    DecodeImage(file, bits_, whole);
    hash_of(whole.pixels);
    HalveImage(whole, halvings, image);
  });
  if (problem) image.pixels.clear();
  return problem;
}

}  // namespace rivio::dataset
