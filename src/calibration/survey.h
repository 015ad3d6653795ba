#pragma once

#include <functional>
#include <string>
#include <vector>

#include "dataset/raw_recording.h"

namespace rivio {

/// A shorter recording shows nothing of its rig.
inline constexpr double kShortestSurveyedS = 3;

struct SurveyOptions {
  int threads = 1;
  /// For calibrating: there is no pre-check, and the time offset and the extrinsics are refined
  /// even where they are nearly right.
  bool refines = false;
  std::function<void(double fraction_done)> progress = {};
};

struct Survey {
  Calibration calibration;  ///< The given one, but for what the recording clearly contradicts.
  CalibrationNotes notes = {};
  /// Whether the batch model was fitted, and explains the tracks.
  bool is_fitted = false;
  bool shows_rig = false;  ///< Whether the motion determined the time offset or the focal length.
  std::vector<std::string> undetermined = {};  ///< What the motion left open in that fit.
};

/// The second stage of a run. It looks at the recording before any estimator does, without ground
/// truth. It depends on no seed, and on no setting of a run. Throws InputError.
Survey SurveyRecording(const RawRecording& recording, const SurveyOptions& options = {});

/// What was assumed of a rig that no file describes, and what the motion left open.
Problem AssumptionsOf(const dataset::MissingParts& missing,
                      std::span<const std::string> undetermined);

/// The recording as its survey shows it.
Sequence SurveyedSequence(const RawRecording& recording, const SurveyOptions& options = {});

}  // namespace rivio
