#pragma once

#include <memory>
#include <optional>

#include "dataset/images/deep_pixels.h"
#include "dataset/recording.h"
#include "rivio/geometry/image.h"

namespace rivio::dataset {

/// Decodes one camera's images. Its const methods may be called from several threads at once.
class CameraImages {
 public:
  /// Tries a few images, and throws DatasetError if their size is not the calibrated one. Without
  /// a calibration, the first that can be read sets the size.
  CameraImages(std::unique_ptr<ImageStream> stream, const CameraCalibration* calibration,
               Warnings& warnings);

  /// Set if none of the images that were tried could be read.
  const std::optional<Problem>& unreadable() const { return unreadable_; }
  const ImageStream& stream() const { return *stream_; }
  int bits() const { return bits_; }

  /// On failure leaves `image` empty and says why. A JPEG is halved `halvings` times.
  /// On success it sets `hash`, if that is given; see ImageHashes.
  std::optional<Problem> Load(size_t row, int halvings, GreyImage& image,
                              uint64_t* hash = nullptr) const;
  /// As Sequence::ImageFile.
  std::string FileOf(size_t row, size_t camera) const;
  Eigen::Array2i size_px() const { return {static_cast<int>(width_), static_cast<int>(height_)}; }

 private:
  void Probe(const CameraCalibration* calibration, Warnings& warnings);
  void ProbeBand(Warnings& warnings);
  void Decode(const StoredImage& file, const ImageHeader& header, GreyImage& image) const;

  std::unique_ptr<ImageStream> stream_;
  int64_t width_ = 0;
  int64_t height_ = 0;
  bool jpeg_ = false;
  int bits_ = 16;
  std::optional<SampleBand> band_;  ///< Set if the samples fill too little of `bits_`.
  std::optional<Problem> unreadable_;
};

}  // namespace rivio::dataset
