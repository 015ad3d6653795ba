#pragma once

#include <optional>
#include <span>
#include <vector>

#include "dataset/calibration/calibration_file.h"
#include "dataset/formats/asl/image_index.h"
#include "dataset/io/volume.h"
#include "rivio/geometry/image.h"

namespace rivio::dataset {

/// One camera's image files. Its const methods may be called from several threads at once.
class CameraImages {
 public:
  /// Tries a few images, and throws DatasetError if their size is not the calibrated one.
  CameraImages(const Place& camera_folder, std::vector<IndexedImage> index,
               const CameraCalibration& calibration, Warnings& warnings);

  /// Set if none of the images that were tried could be read.
  const std::optional<Problem>& unreadable() const { return unreadable_; }
  const std::vector<IndexedImage>& index() const { return index_; }
  int bits() const { return bits_; }

  /// On failure leaves `image` empty and says why.
  std::optional<Problem> Load(size_t row, GreyImage& image) const;

  /// Valid until this thread's next call. Throws DatasetError.
  std::span<const uint8_t> ReadFile(size_t row) const;

 private:
  void Probe(const std::string& calibration_file, Warnings& warnings);
  std::string Describe(size_t row) const;

  Place folder_;
  std::vector<IndexedImage> index_;
  int width_;
  int height_;
  int bits_ = 16;
  std::optional<Problem> unreadable_;
};

}  // namespace rivio::dataset
