#pragma once

#include <memory>
#include <string>
#include <vector>

#include "dataset/frames/frame_sources.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

/// The first stage of a run: a recording as it was recorded, beside the calibration that came with
/// it. Its tables are read once, here. It never changes, and a Sequence shows it through any
/// calibration.
class RawRecording {
 public:
  /// Throws InputError.
  RawRecording(const dataset::Recording& recording, std::string name, SequenceOptions options);
  RawRecording(const SequenceSource& source, const SequenceOptions& options);

  const Calibration& given() const { return given_; }
  /// Set if some of that is only assumed, and is still to be found.
  const std::optional<dataset::MissingParts>& missing() const {
    return files_->calibration.missing;
  }
  const dataset::CalibrationTopics& topics() const { return files_->calibration.topics; }

 private:
  friend class Sequence;

  SequenceOptions options_;
  /// What no calibration changes. The IMU log is whole and uncorrected, and there are no frames.
  SequenceData data_;
  std::string imu_name_;
  Calibration given_;
  std::shared_ptr<const dataset::FrameSources> files_;  ///< With stamps on the camera's clock.
};

}  // namespace rivio
