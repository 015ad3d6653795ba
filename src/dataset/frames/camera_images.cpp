#include "dataset/frames/camera_images.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/fingerprint.h"
#include "dataset/images/image_codec.h"
#include "dataset/input_limits.h"
#include "geometry/image_size.h"

namespace rivio::dataset {
namespace {

constexpr size_t kProbes = 16;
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
  int most_bits = 0;
  bool is_deep = false;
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
      is_deep = header.sixteen_bit && !file.is_mosaic_file;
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
  if (is_deep) ProbeBand(warnings);
  if (bits_ < 16 && !band_) {
    warnings.push_back({fmt::format("{}: the 16-bit images use only {} bits, and were scaled from "
                                    "that range.",
                                    stream_->name(), bits_),
                        ""});
  }
}

void CameraImages::ProbeBand(Warnings& warnings) {
  // A band that would get this many grey levels is left as it is.
  constexpr int kEnoughLevels = 64;
  const size_t rows = stream_->stamps_ns().size();
  std::optional<SampleBand> widest;
  for (size_t row = 0; row < rows; row += rows / kProbes + 1) {
    Attempt(stream_->Describe(row), [&] {
      const StoredImage file = stream_->Read(row);
      const ImageHeader header = ReadImageHeader(file);
      if (!header.sixteen_bit || header.width != width_ || header.height != height_) return;
      const SampleBand band = BandOf(DecodeDeepImage(file));
      if (!widest || band.width() > widest->width()) widest = band;
    });
    if (widest && widest->width() >= kEnoughLevels << (bits_ - 8)) return;
  }
  if (!widest || widest->width() == 0) return;
  band_ = widest;
  warnings.push_back({fmt::format("{}: the 16-bit images fill only the counts from {} to {}, as a "
                                  "thermal camera's do, and were scaled from that range.",
                                  stream_->name(), band_->low, band_->high),
                      ""});
}

void CameraImages::Decode(const StoredImage& file, const ImageHeader& header,
                          GreyImage& image) const {
  if (!band_ || !header.sixteen_bit) return void(DecodeImage(file, bits_, image));
  ResizeImage(header.width, header.height, image);
  StretchToEightBits(DecodeDeepImage(file), *band_, image);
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
      Decode(file, header, image);
      return hash_of(image.pixels);
    }
    // Growing `image` again would clear it for nothing, and every waiting frame would stay large.
    thread_local GreyImage whole;
    Decode(file, header, whole);
    hash_of(whole.pixels);
    HalveImage(whole, halvings, image);
  });
  if (problem) image.pixels.clear();
  return problem;
}

}  // namespace rivio::dataset
