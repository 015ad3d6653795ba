#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "dataset/calibration/calibration.h"
#include "dataset/images/stored_image.h"
#include "dataset/imu/imu_log.h"
#include "dataset/trajectories/ground_truth.h"
#include "rivio/dataset/source.h"

namespace rivio::dataset {

/// One camera's images, undecoded.
class ImageStream {
 public:
  virtual ~ImageStream() = default;

  /// Of the index or topic, for messages.
  virtual std::string name() const = 0;
  /// On the camera's clock; strictly increasing and not empty.
  virtual const std::vector<int64_t>& stamps_ns() const = 0;
  /// Roughly when the camera took other images, which are known of but cannot be used.
  virtual std::vector<int64_t> lost_stamps_ns() const { return {}; }
  virtual std::string Describe(size_t row) const = 0;
  /// The image's own file, if it has one, below the folder that holds the sensors.
  virtual std::optional<std::string> FileOf(size_t /*row*/) const { return std::nullopt; }
  /// Any row may be asked for, from several threads at once, but nearly all reading is in rising
  /// order, so a format that is packed in blocks need only keep the last few. The bytes are valid
  /// until this thread's next call. Throws DatasetError or ImageError.
  virtual StoredImage Read(size_t row) const = 0;
};

/// Why a recording has no images of a camera.
struct MissingCamera {
  Problem problem;       ///< Its cure is the start of a sentence.
  bool ordinary = true;  ///< Nothing suggests that there should be one.
};

/// What a format holds, as it was recorded. Sequence does all that is the same for every format:
/// units, pairing, time offsets, checks and decoding. Every method may throw DatasetError, and none
/// needs another to have worked.
class Recording {
 public:
  virtual ~Recording() = default;

  /// Faults of the recording as a whole.
  virtual Warnings warnings() const { return {}; }
  virtual ImuReadings ReadImu(Warnings& warnings) const = 0;
  virtual std::optional<MissingCamera> LacksCamera(size_t camera) const = 0;
  /// The stream may outlive the recording.
  virtual std::unique_ptr<ImageStream> OpenCamera(size_t camera, Warnings& warnings) const = 0;
  /// A tracks file that the recording holds in place of images.
  virtual std::optional<Place> FindOwnTracks() const { return std::nullopt; }
  virtual CalibrationPlaces calibration_places() const = 0;
  virtual std::optional<GroundTruth> ReadGroundTruth() const = 0;

  /// The width and height of a camera's images, if it has any.
  std::optional<Eigen::Array2i> SizeOfImages(size_t camera) const;
};

/// Chooses the format.
std::unique_ptr<Recording> OpenRecording(const SequenceSource& source,
                                         const SequenceOptions& options);

/// Changes when the recording's images do, going by their files' names, sizes and dates. Tables
/// and calibration are left out: their fingerprints ignore edits that change no value.
std::string StampOfImages(const SequenceSource& source);

}  // namespace rivio::dataset
