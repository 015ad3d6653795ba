#include "pipeline/stages/prepare.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "rivio/common/error.h"

namespace rivio {

SequenceSource FindOneSequence(const std::vector<std::filesystem::path>& paths,
                               std::string_view taker) {
  const std::vector<SequenceSource> sources = FindSequences(paths);
  if (sources.size() == 1) return sources.front();
  const std::string holder = paths.size() == 1 ? paths[0].string() + " holds" : "there are";
  throw InputError(fmt::format("{} {} sequences, and {} takes one, such as {}.", holder,
                               sources.size(), taker, sources.front().Location()));
}

SequenceOptions WithSettings(SequenceOptions options, const Settings& settings) {
  options.cameras = settings.cameras;
  options.settings = settings.dataset;
  return options;
}

Sequence PrepareSequence(const dataset::Recording& recording, const std::string& name,
                         const SequenceOptions& options, const Settings& settings,
                         const SurveyOptions& survey) {
  const RawRecording raw(recording, name, options);
  if (!IsSurveyed(settings)) return Sequence(raw);
  return SurveyedSequence(raw, survey);
}

EstimatorInput UnstartedInput(const Sequence& sequence, const Settings& settings) {
  const SequenceData& data = sequence.data();
  EstimatorInput input = UnstartedInput(data.rig, settings.estimator, data.imu);
  input.options.extrinsic_sigma_m =
      std::max(input.options.extrinsic_sigma_m, data.doubts.lever_arm_sigma_m);
  input.faults = data.doubts.faults;
  input.first_frame_ns = data.frames.front().t_ns;
  if (IsSurveyed(settings))
    input.prepared_ns = std::max(data.imu.back().t_ns, data.frames.back().t_ns);
  return input;
}

FoundStart StartAtTruth(EstimatorInput input, const FilterStart& true_start) {
  input.start = true_start;
  return {std::move(input), "groundtruth"};
}

FoundStart RequireStart(const EstimatorInput& input, std::span<const TrackedFrame> frames,
                        const std::optional<FilterStart>& true_start) {
  if (true_start) return StartAtTruth(input, *true_start);
  StartSearch search(input);
  if (std::optional<FoundStart> found = search.Over(frames)) return std::move(*found);
  throw std::runtime_error("the filters never initialised: " + search.obstacle());
}

}  // namespace rivio
