#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rivio/dataset/options.h"
#include "rivio/dataset/problem.h"
#include "rivio/dataset/source.h"
#include "rivio/dataset/tracks_file.h"
#include "rivio/geometry/calibration.h"
#include "rivio/geometry/image.h"

namespace rivio {

struct FrameInfo {
  int64_t t_ns = 0;                           ///< On the IMU's clock.
  std::array<bool, kMaxCameras> has_image{};  ///< Whether that camera's index lists this instant.
};

/// For each camera, a hash of an image with its stamp, or a sum of such. Packing an image without
/// loss, in a PNG or a bag, changes none. An image that cannot be read has zero.
struct ImageHashes {
  std::array<uint64_t, kMaxCameras> of_camera{};

  void Add(const ImageHashes& other) {
    for (size_t i = 0; i < of_camera.size(); ++i) of_camera[i] += other.of_camera[i];
  }
  bool operator==(const ImageHashes&) const = default;
};

/// Hashes of parsed values, so that line endings or zipping change none. They describe the whole
/// recording, whatever the start and duration.
struct SequenceFingerprints {
  std::string imu;
  std::string frames;       ///< The first camera's stamps; with a tracks file, that file's stamps.
  std::string calibration;  ///< Of the cameras in use, with the IMU's noise and the time offset.
  std::string tracks;       ///< Every row of the tracks file; empty without one.
};

/// A given value that the recording contradicts, and the one that is used in its place.
struct Adaptation {
  std::string what;  ///< A key with its unit, such as "time_shift_s".
  std::string given;
  std::string used;
  std::string sigma = {};  ///< Of each number in `used`. Empty for what is no estimate.

  bool operator==(const Adaptation&) const = default;
};

/// A stretch of the IMU's log that was mended or distrusted.
struct ImuRepair {
  std::string what;  ///< As in "Saturated accelerometer".
  int64_t from_ns = 0;
  int64_t to_ns = 0;
};

/// What the calibration in use leaves wrong or open. It bears on the health of every run.
struct CalibrationDoubts {
  /// Faults that the recording shows and that nothing mends, each with its cause.
  std::vector<std::string> faults;
  double lever_arm_sigma_m = 0;  ///< The largest, if it had to be found.
};

/// What comes with a calibration that differs from the given one.
struct CalibrationNotes {
  std::vector<Adaptation> adaptations;
  Warnings warnings;
  CalibrationDoubts doubts;
};

/// All that a sequence holds apart from pixels and ground truth.
struct SequenceData {
  std::string name;
  Rig rig;                        ///< Only the cameras in use.
  std::vector<ImuSample> imu;     ///< Strictly increasing, finite, in SI units; never empty.
  std::vector<FrameInfo> frames;  ///< Strictly increasing and within the IMU log; never empty.
  size_t frames_asked = 0;        ///< Also counts frames dropped for lying outside the IMU log.
  size_t frames_outside_imu = 0;
  CameraClock clock;       ///< Already applied to the frames.
  bool simulated = false;  ///< The sequence says so itself.
  bool default_imu_noise = false;
  std::vector<std::string> calibration_files;  ///< Those that were used.
  SequenceFingerprints fingerprints;
  Warnings warnings;
  std::vector<Adaptation>
      adaptations;                ///< The repairs, and what differs from the given calibration.
  bool imu_is_restamped = false;  ///< One of the repairs: it came in bursts.
  CalibrationDoubts doubts = {};
  std::vector<ImuRepair> imu_repairs = {};
};

class RawRecording;
namespace dataset {
struct FrameSources;
}

/// Whether to mend what an IMU log shows by itself to be wrong. That takes the whole log.
enum class ImuRepairs { kNone, kAll };

/// A recording as one calibration shows it. It never changes, and its methods may be called from
/// several threads at once.
class Sequence {
 public:
  /// Reads the tables, makes the cheap checks, and takes the calibration as it is given. Throws
  /// InputError.
  Sequence(const SequenceSource& source, const SequenceOptions& options);
  /// It may outlive `recording`. The calibration has the given one's cameras and image sizes.
  Sequence(const RawRecording& recording, Calibration calibration, ImuRepairs repairs,
           const CalibrationNotes& notes = {});
  /// With the given calibration and no repairs. Throws InputError if there is none.
  explicit Sequence(const RawRecording& recording);

  const SequenceData& data() const { return data_; }
  const Calibration& calibration() const { return calibration_; }

  /// Decodes `data().frames[index]`, reusing the buffers of `frame`. An image that is missing,
  /// damaged or of the wrong size is left empty and described in the result.
  Warnings LoadFrame(size_t index, ImageFrame& frame) const;
  /// The same, but a large image may come at the size at which a front-end works on it.
  Warnings LoadFrameForTracking(size_t index, ImageFrame& frame,
                                ImageHashes* hashes = nullptr) const;

  /// The file of a camera's image in `data().frames[index]`, below the folder that holds the
  /// sensors. For a bag, it is the one that `rivio convert` writes. Empty without an image.
  std::string ImageFile(size_t index, size_t camera) const;

  /// With a tracks file: a reader that gives exactly `data().frames`, for the cameras in use.
  TracksReader ReadTracks() const;

  /// Hashes each image's stamp and the name under which it is listed, and reads none.
  std::string FingerprintImageIndex() const;

  /// Hashes the stamps and file contents of all of `data().frames`, without decoding.
  std::string FingerprintImageFiles() const;

  /// For each camera, a fingerprint of the images that were asked for, whatever the calibration.
  /// `sum` is that of the hashes of all of `data().frames`, which tracking gets at next to no cost.
  /// Empty with a tracks file.
  std::vector<std::string> FingerprintImages(ImageHashes sum) const;

 private:
  /// For each camera, the row of its index.
  using Rows = std::array<std::optional<uint32_t>, kMaxCameras>;

  Warnings Load(const Rows& rows, bool for_tracking, ImageFrame& frame, ImageHashes* hashes) const;

  Calibration calibration_;
  SequenceData data_;
  std::shared_ptr<const dataset::FrameSources> files_;
  std::vector<Rows> rows_;              ///< Of `data_.frames`.
  std::vector<Rows> rows_outside_imu_;  ///< Of the other frames that were asked for.
};

/// For a sequence that fails to open: its IMU log and its frames are read apart, so that an error
/// in one does not hide one in the other. Returns the errors, and adds to `warnings`.
std::vector<Problem> DiagnoseSequence(const SequenceSource& source, const SequenceOptions& options,
                                      Warnings& warnings);

/// Folds the results of LoadFrame, in frame order, into one warning that counts them.
std::optional<Problem> SummariseImageProblems(const Warnings& problems);

}  // namespace rivio
