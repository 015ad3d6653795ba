#include <fmt/core.h>
#include <turbojpeg.h>

#include <cstring>
#include <memory>
#include <vector>

#include "common/text/strings.h"
#include "dataset/images/image_codec.h"
#include "dataset/images/jpeg_baseline.h"
#include "geometry/image_size.h"

namespace rivio::dataset {
namespace {

/// Each image gets a decoder of its own: one that is reused keeps the last image's tables, which
/// then stand in for the standard ones that Motion-JPEG frames leave out.
class JpegDecoder {
 public:
  explicit JpegDecoder(std::span<const uint8_t> file) : file_(file) {
    if (!handle_) throw std::bad_alloc();
  }

  ImageHeader Header() {
    int width = 0;
    int height = 0;
    int subsampling = 0;
    int colours = 0;
    Check(tjDecompressHeader3(handle_.get(), file_.data(), file_.size(), &width, &height,
                              &subsampling, &colours));
    if (width == 0) throw ImageError("the JPEG holds no picture");
    return {width, height, false, true};
  }

  /// `image` has the size that the header gives, or that over a power of two, rounded up.
  void Decode(GreyImage& image) {
    Check(tjDecompress2(handle_.get(), file_.data(), file_.size(), image.pixels.data(), image.width,
                        0, image.height, TJPF_GRAY, TJFLAG_ACCURATEDCT | TJFLAG_LIMITSCANS));
  }

 private:
  /// The library fails on warnings too, and on a valid sampling that it has no name for. Those
  /// after which every pixel is sound are let through.
  void Check(int status) const {
    if (status == 0) return;
    const std::string_view message = tjGetErrorStr2(handle_.get());
    for (const char* harmless :
         {"extraneous bytes", "unknown JFIF revision", "Unknown Adobe color",
          "Invalid SOS parameters", "bad ICC marker", "Could not determine subsampling"}) {
      if (Contains(message, harmless)) return;
    }
    throw ImageError(fmt::format("the JPEG is damaged ({})", message));
  }

  std::span<const uint8_t> file_;
  std::unique_ptr<void, int (*)(tjhandle)> handle_{tjInitDecompress(), &tjDestroy};
};

}  // namespace

ImageHeader ReadJpegHeader(std::span<const uint8_t> file) {
  return JpegDecoder(file).Header();
}

void DecodeAnyJpeg(std::span<const uint8_t> file, GreyImage& image, int halvings) {
  const ImageHeader header = ReadJpegHeader(file);
  const int64_t divisor = int64_t{1} << halvings;
  ResizeImage((header.width + divisor - 1) / divisor, (header.height + divisor - 1) / divisor,
              image);
  // Some cameras leave out the end marker. With one, only a picture that is cut short still warns.
  std::vector<uint8_t> ended;
  if (file[file.size() - 2] != 0xFF || file.back() != 0xD9) {
    ended.assign(file.begin(), file.end());
    ended.push_back(0xFF);
    ended.push_back(0xD9);
    file = ended;
  }
  JpegDecoder(file).Decode(image);
  CropImage(image.width, static_cast<int>(header.width / divisor),
            static_cast<int>(header.height / divisor), image);
}

void DecodeJpeg(std::span<const uint8_t> file, GreyImage& image, int halvings) {
  const std::optional<BaselineJpeg> baseline =
      halvings > 0 ? ParseBaselineJpeg(file) : std::nullopt;
  if (baseline && DecodeHalfLuma(*baseline, image)) return HalveImage(image, halvings - 1, image);
  constexpr int kMostLibraryHalvings = 3;
  DecodeAnyJpeg(file, image, std::min(halvings, kMostLibraryHalvings));
  HalveImage(image, halvings - kMostLibraryHalvings, image);
}

}  // namespace rivio::dataset
