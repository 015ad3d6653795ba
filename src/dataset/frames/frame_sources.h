#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dataset/calibration/calibration.h"
#include "dataset/frames/camera_images.h"
#include "dataset/frames/timeline.h"
#include "dataset/tables/tracks_table.h"

namespace rivio::dataset {

/// The frames of a whole recording, from its images or from a tracks file.
struct FrameSources {
  DeclaredCalibration calibration;  ///< Only the cameras in use.
  int64_t time_shift_ns = 0;        ///< As it is declared and set. It is not applied to the frames.
  std::vector<TimelineFrame> frames;  ///< On the first camera's clock, and with the lost ones.
  std::string frames_file;
  std::string stamps_fingerprint;
  std::vector<CameraImages> images;
  std::optional<TracksSurvey> tracks;
};

/// Also settles whether the rig is mono or stereo. Throws DatasetError.
FrameSources OpenFrameSources(const Recording& recording, const SequenceOptions& options,
                              Warnings& warnings);

}  // namespace rivio::dataset
