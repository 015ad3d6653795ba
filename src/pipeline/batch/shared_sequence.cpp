#include "pipeline/batch/shared_sequence.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "dataset/recording.h"
#include "evaluation/reference/sampling.h"
#include "pipeline/reference/reconcile.h"
#include "pipeline/reference/thinned_truth.h"
#include "pipeline/tracking/open_sequence.h"
#include "rivio/common/fingerprint.h"
#include "rivio/common/smoother_name.h"
#include "rivio/common/time.h"
#include "rivio/pipeline/tracking.h"

namespace rivio {
namespace {

constexpr size_t kFewestScoredFrames = 3;

template <typename Load>
auto OnFirstUse(Load load) {
  return std::async(std::launch::deferred, std::move(load)).share();
}

void RequireGroundTruthOverlap(const GroundTruth& truth, const SequenceData& data) {
  constexpr std::string_view kCure = "Give another with --groundtruth, or use --no-groundtruth.";
  if (!truth.trajectory.has_stamps) {
    throw InputError(fmt::format("{}: the ground truth ({}) has no timestamps. {}", data.name,
                                 truth.source, kCure));
  }
  Trajectory frames;
  frames.poses.reserve(data.frames.size());
  for (const FrameInfo& frame : data.frames) frames.poses.push_back({frame.t_ns, {}});
  const size_t covered =
      Associate(truth.trajectory, frames, {.method = Association::kInterpolate}).size();
  if (covered >= std::min(kFewestScoredFrames, data.frames.size())) return;
  throw InputError(fmt::format(
      "{}: the ground truth ({}) spans {} to {} s and the frames span {} to {} s, so there is {}. "
      "{}",
      data.name, truth.source, FormatSeconds(truth.trajectory.poses.front().t_ns),
      FormatSeconds(truth.trajectory.poses.back().t_ns), FormatSeconds(data.frames.front().t_ns),
      FormatSeconds(data.frames.back().t_ns),
      covered == 0 ? "no overlap in time" : "too little overlap to score", kCure));
}

ReferenceModel ModelOf(const GroundTruth& truth, const SequenceData& data,
                       const RunRequest& request) {
  // Smoothing hides a recorded reference's errors from its scatter. This is what good motion
  // capture achieves.
  constexpr ReferenceNoise kLeastRecordedNoise = {0.001, 0.05};
  if (request.ground_truth_noise)
    return {truth.marker_i_m, ReferenceNoise{}, *request.ground_truth_noise};
  const bool simulated = data.simulated || request.data_kind == DataKind::kSimulated;
  return {truth.marker_i_m, MeasureScatter(truth.trajectory),
          simulated ? ReferenceNoise{} : kLeastRecordedNoise};
}

SequenceRecord RecordOfSequence(const SequenceData& data, const std::optional<GroundTruth>& truth,
                                const RunRequest& request) {
  SequenceRecord record;
  record.name = data.name;
  record.data = data.simulated ? DataKind::kSimulated : request.data_kind.value_or(DataKind::kReal);
  record.cameras = static_cast<int>(data.rig.cameras.size());
  record.frames = static_cast<int64_t>(data.frames_asked);
  record.duration_s = ToSeconds(data.frames.back().t_ns - data.frames.front().t_ns);
  record.fingerprints.recording =
      Fingerprint().AddText(data.fingerprints.imu).AddText(data.fingerprints.frames).Hex();
  record.fingerprints.calibration = data.fingerprints.calibration;
  record.fingerprints.tracks = data.fingerprints.tracks;
  for (const auto& [what, given, used] : data.adaptations) {
    record.adaptations.push_back({what, given, used});
  }
  for (const Problem& problem : data.warnings) record.warnings.push_back(problem.Text());
  if (request.reference == ReferenceChoice::kSmoother) {
    record.ground_truth_source = record.fingerprints.ground_truth = kSmootherName;
    return record;
  }
  if (!truth) {
    record.warnings.emplace_back(
        "There is no ground truth, so the trajectories are not scored. "
        "--reference smoother scores them without it.");
    return record;
  }
  RequireGroundTruthOverlap(*truth, data);
  record.ground_truth_source = truth->source;
  record.fingerprints.ground_truth = truth->fingerprint;
  for (const Problem& problem : truth->warnings) record.warnings.push_back(problem.Text());
  record.plot.ground_truth =
      PlotPath(truth->trajectory.poses, data.frames.front().t_ns, data.frames.back().t_ns);
  return record;
}

}  // namespace

std::filesystem::path PathForSequence(const std::filesystem::path& pattern,
                                      const std::string& sequence) {
  std::string path = pattern.string();
  for (size_t at = path.find(kSequencePlaceholder); at != std::string::npos;
       at = path.find(kSequencePlaceholder, at + sequence.size())) {
    path.replace(at, kSequencePlaceholder.size(), sequence);
  }
  return path;
}

SharedSequence::SharedSequence(SequenceSource source, const RunRequest& request,
                               const Settings& settings)
    : source_(std::move(source)), options_(request.input) {
  options_.cameras = settings.cameras;
  options_.settings = settings.dataset;
  options_.tracks_file = PathForSequence(options_.tracks_file, name());
  sequence_ = OnFirstUse([this, settings] { return OpenSequence(source_, options_, settings); });
  truth_is_read_ = OnFirstUse([this, &request] {
    if (request.ignore_ground_truth) return;
    whole_truth_ =
        LoadGroundTruth(source_, options_, PathForSequence(request.ground_truth_file, name()));
  });
  digest_ = OnFirstUse([this, &request] { return DigestGroundTruth(request); });
  image_stamp_ = OnFirstUse(
      [this] { return options_.tracks_file.empty() ? dataset::StampOfImages(source_) : ""; });
  image_contents_ = OnFirstUse([this] { return sequence().FingerprintImages(); });
}

SharedSequence::Digest SharedSequence::DigestGroundTruth(const RunRequest& request) {
  const SequenceData& data = sequence().data();
  truth_is_read_.get();
  std::optional<GroundTruth> truth = std::exchange(whole_truth_, std::nullopt);
  if (truth) ReconcileGroundTruth(data, options_.ground_truth_clock, *truth);
  Digest digest;
  digest.record = RecordOfSequence(data, truth, request);
  if (!truth) {
    digest.why_no_true_start = fmt::format(
        "{}: --init groundtruth needs ground truth, and there is none. Give it with "
        "--groundtruth, or use --init auto.",
        name());
    return digest;
  }
  try {
    digest.true_start = StartFromGroundTruth(*truth, data);
  } catch (const InputError& error) {
    digest.why_no_true_start = error.what();
  }
  if (request.reference == ReferenceChoice::kSmoother) return digest;
  const int64_t poses_in_file = std::ssize(truth->trajectory.poses);
  const ReferenceModel model = ModelOf(*truth, data, request);
  digest.truth = {std::move(truth->trajectory), poses_in_file, model};
  truth.reset();
  // Other systems have poses between the frames.
  std::vector<StampedPose>& poses = digest.truth->trajectory.poses;
  if (request.externals.empty()) poses = ThinnedForFrames(poses, data.frames);
  return digest;
}

const FilterStart& SharedSequence::TrueStart() const {
  const Digest& digest = digest_.get();
  if (!digest.true_start) throw InputError(digest.why_no_true_start);
  return *digest.true_start;
}

void SharedSequence::Prefetch() const {
  truth_is_read_.wait();
  image_stamp_.wait();
}

}  // namespace rivio
