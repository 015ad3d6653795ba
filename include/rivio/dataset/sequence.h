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
#include "rivio/geometry/image.h"
#include "rivio/geometry/rig.h"

namespace rivio {

struct FrameInfo {
  int64_t t_ns = 0;                           ///< On the IMU's clock.
  std::array<bool, kMaxCameras> has_image{};  ///< Whether that camera's index lists this instant.
};

/// Hashes of parsed values, so that line endings or zipping change none. They describe the whole
/// recording, whatever the start and duration.
struct SequenceFingerprints {
  std::string imu;
  std::string frames;       ///< The first camera's stamps; with a tracks file, that file's stamps.
  std::string calibration;  ///< Of the cameras in use, with the IMU's noise and the time shift.
  std::string tracks;       ///< Every row of the tracks file; empty without one.
};

/// A given value that the recording contradicts, and the one that is used in its place.
struct Adaptation {
  std::string what;  ///< A key with its unit, such as "time_shift_s".
  std::string given;
  std::string used;

  bool operator==(const Adaptation&) const = default;
};

/// All that a sequence holds apart from pixels and ground truth.
struct SequenceData {
  std::string name;
  Rig rig;                        ///< Only the cameras in use.
  std::vector<ImuSample> imu;     ///< Strictly increasing, finite, in SI units; never empty.
  std::vector<FrameInfo> frames;  ///< Strictly increasing and within the IMU log; never empty.
  size_t frames_asked = 0;        ///< Also counts frames dropped for lying outside the IMU log.
  int64_t time_shift_ns = 0;      ///< Already added to the frames: t_imu = t_camera + shift.
  bool simulated = false;         ///< The sequence says so itself.
  bool default_imu_noise = false;
  std::vector<std::string> calibration_files;  ///< Those that were used.
  SequenceFingerprints fingerprints;
  Warnings warnings;
  std::vector<Adaptation> adaptations;  ///< Empty until the sequence is surveyed.
};

/// An open sequence. Its const methods may be called from several threads at once.
class Sequence {
 public:
  /// Reads the tables and calibration and makes the cheap checks. Throws InputError.
  Sequence(const SequenceSource& source, const SequenceOptions& options);
  ~Sequence();
  Sequence(Sequence&&) noexcept;
  Sequence& operator=(Sequence&&) noexcept;

  const SequenceData& data() const { return data_; }
  /// For the survey, before the sequence is shared. The frames and the image sizes must stay.
  SequenceData& mutable_data() { return data_; }

  /// Decodes `data().frames[index]`, reusing the buffers of `frame`. An image that is missing,
  /// damaged or of the wrong size is left empty and described in the result.
  Warnings LoadFrame(size_t index, ImageFrame& frame) const;
  /// The same, but a large image may come at the size at which a front-end works on it.
  Warnings LoadFrameForTracking(size_t index, ImageFrame& frame) const;

  /// The file of a camera's image in `data().frames[index]`, below the folder that holds the
  /// sensors. For a bag, it is the one that `rivio convert` writes. Empty without an image.
  std::string ImageFile(size_t index, size_t camera) const;

  /// With a tracks file: a reader that gives exactly `data().frames`, for the cameras in use.
  TracksReader ReadTracks() const;

  /// Hashes the stamps and file contents of all of `data().frames`, without decoding.
  std::string FingerprintImages() const;

 private:
  struct Files;
  SequenceData data_;
  std::unique_ptr<Files> files_;
};

/// For a sequence that fails to open: its IMU log and its frames are read apart, so that an error
/// in one does not hide one in the other. Returns the errors, and adds to `warnings`.
std::vector<Problem> DiagnoseSequence(const SequenceSource& source, const SequenceOptions& options,
                                      Warnings& warnings);

/// Folds the results of LoadFrame, in frame order, into one warning that counts them.
std::optional<Problem> SummariseImageProblems(const Warnings& problems);

}  // namespace rivio
