#pragma once

#include <optional>

#include "calibration/survey.h"
#include "dataset/recording.h"
#include "estimator/driver/start_search.h"
#include "rivio/dataset/sequence.h"
#include "rivio/pipeline/settings.h"

// The stages before the driver, as the settings ask for them. Every command and the Python module
// prepare a recording through these.
namespace rivio {

/// For work that takes one sequence. `taker` names it, as in "an audit". Throws InputError.
SequenceSource FindOneSequence(const std::vector<std::filesystem::path>& paths,
                               std::string_view taker);

/// `options`, with the cameras and dataset settings of `settings`.
SequenceOptions WithSettings(SequenceOptions options, const Settings& settings);

/// A survey takes the whole recording, so an online run has none.
inline bool IsSurveyed(const Settings& settings) {
  return settings.adapt && !settings.estimator.online;
}

/// Reads the recording, finds its calibration, and gives it as every estimator gets it. `options`
/// come from WithSettings. Throws InputError.
Sequence PrepareSequence(const dataset::Recording& recording, const std::string& name,
                         const SequenceOptions& options, const Settings& settings,
                         const SurveyOptions& survey = {});

/// An estimator's input, but for its start. It refers to `sequence`.
EstimatorInput UnstartedInput(const Sequence& sequence, const Settings& settings);

/// The only way in which ground truth reaches an estimator.
FoundStart StartAtTruth(EstimatorInput input, const FilterStart& true_start);

/// The start at `true_start`, or without one the start that the frames show. Throws
/// std::runtime_error if there is none.
FoundStart RequireStart(const EstimatorInput& input, std::span<const TrackedFrame> frames,
                        const std::optional<FilterStart>& true_start = {});

}  // namespace rivio
