#include "pipeline/batch/shared_sequence.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "common/fingerprint.h"
#include "common/time.h"
#include "dataset/recording.h"
#include "geometry/pose_timeline.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/diagnosis/imu_plot.h"
#include "pipeline/diagnosis/time_steps.h"
#include "pipeline/reference/ground_truth_start.h"
#include "pipeline/reference/reference_preparation.h"
#include "pipeline/stages/prepare.h"

namespace rivio {
namespace {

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

ReferenceModel ModelOf(const GroundTruth& truth, const ReferenceNoise& scatter,
                       const SequenceData& data, const RunRequest& request) {
  // Smoothing hides a recorded reference's errors from its scatter. This is what good motion
  // capture achieves.
  constexpr ReferenceNoise kLeastRecordedNoise = {0.001, 0.05};
  if (request.ground_truth_noise)
    return {truth.marker_i_m, ReferenceNoise{}, *request.ground_truth_noise};
  const bool simulated = data.simulated || request.data_kind == DataKind::kSimulated;
  return {truth.marker_i_m, scatter, simulated ? ReferenceNoise{} : kLeastRecordedNoise};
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
  record.adaptations = RecordsOf(data.adaptations);
  record.plot.imu = PlotImu(data);
  for (const Problem& problem : data.warnings) record.warnings.push_back(problem.Text());
  if (request.reference == ReferenceChoice::kSmoother) {
    record.ground_truth_source = record.fingerprints.ground_truth = ReferenceEstimator().name;
    return record;
  }
  if (!truth) {
    record.warnings.emplace_back("There is no ground truth, so the trajectories are not scored.");
    return record;
  }
  RequireGroundTruthOverlap(*truth, data);
  record.ground_truth_source = truth->source;
  record.fingerprints.ground_truth = truth->fingerprint;
  record.fingerprints.ground_truth_sensor = truth->sensor_fingerprint;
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

std::vector<AdaptationRecord> RecordsOf(std::span<const Adaptation> adaptations) {
  std::vector<AdaptationRecord> records;
  records.reserve(adaptations.size());
  for (const auto& [what, given, used, sigma] : adaptations)
    records.push_back({what, given, used, sigma});
  return records;
}

SharedSequence::SharedSequence(SequenceSource source, const RunRequest& request,
                               const Settings& settings, const SequenceUse& use)
    : source_(std::move(source)),
      options_(WithSettings(request.input, settings)),
      corrects_scoring_(use.corrects_scoring),
      within_m_(request.within_m),
      rpe_(RpeSpecsOf(request)) {
  options_.tracks_file = PathForSequence(options_.tracks_file, unescaped_name());
  if (!use.starts_from_truth) options_.ground_truth_hints.poses_only = true;
  sequence_ = OnFirstUse([this, &request, settings, use] {
    const auto recording = dataset::OpenRecording(source_, options_);
    // The ground truth comes first, so that it has left memory before the IMU log enters.
    if (!request.ignore_ground_truth) ParkGroundTruth(*recording, request);
    return PrepareSequence(*recording, name(), options_, settings, use.survey);
  });
  digest_ = OnFirstUse([this, &request, online = settings.estimator.online] {
    return DigestGroundTruth(request, online);
  });
  image_stamp_ = OnFirstUse([this] {
    if (!options_.tracks_file.empty()) return std::string();
    return dataset::StampOfImages(source_) + sequence().FingerprintImageIndex();
  });
  image_contents_ = OnFirstUse([this] { return sequence().FingerprintImageFiles(); });
}

void SharedSequence::ParkGroundTruth(const dataset::Recording& recording,
                                     const RunRequest& request) {
  try {
    std::optional<GroundTruth> truth = LoadGroundTruth(
        recording, options_, PathForSequence(request.ground_truth_file, unescaped_name()));
    if (truth) parked_truth_ = std::make_unique<ParkedTruth>(std::move(*truth), request.out);
  } catch (const InputError&) {
    truth_failure_ = std::current_exception();
  }
}

SharedSequence::Digest SharedSequence::DigestGroundTruth(const RunRequest& request, bool online) {
  const SequenceData& data = sequence().data();
  if (truth_failure_) std::rethrow_exception(truth_failure_);
  const std::unique_ptr<ParkedTruth> parked = std::move(parked_truth_);
  std::optional<GroundTruth> truth;
  std::optional<ReferencePreparation> preparation;
  if (parked) {
    preparation.emplace(parked->Sample(), data, options_, corrects_scoring_);
    // Other systems have poses between the frames.
    truth = request.externals.empty() ? parked->ThinnedFor(data.frames, preparation->clock())
                                      : parked->Whole();
    preparation->Apply(*truth);
  }
  Digest digest;
  digest.record = RecordOfSequence(data, truth, request);
  if (!truth || !preparation) {
    digest.why_no_true_start = fmt::format(
        "{}: --init groundtruth needs ground truth, and there is none. Give it with "
        "--groundtruth, or use --init auto.",
        name());
    return digest;
  }
  try {
    if (preparation->positions() != PositionTrust::kMetric)
      throw InputError(name() +
                       ": --init groundtruth needs true positions, and the IMU shows that these "
                       "are not. Use --init auto.");
    const NavState& state =
        digest.true_start.emplace(StartFromGroundTruth(*truth, data, online)).state;
    Fingerprint fingerprint;
    for (const Eigen::Vector3d& part :
         {state.v_w_mps, state.gyro_bias_radps, state.accel_bias_mps2}) {
      for (const double value : part) fingerprint.AddNumber(value);
    }
    digest.true_start_fingerprint =
        fingerprint.AddText(truth->fingerprint).AddText(truth->sensor_fingerprint).Hex();
  } catch (const InputError& error) {
    digest.why_no_true_start = error.what();
  }
  if (request.reference == ReferenceChoice::kSmoother) return digest;
  digest.record.reference_corrections = RecordsOf(preparation->corrections());
  ReferenceModel model = ModelOf(*truth, parked->scatter(), data, request);
  model.positions = preparation->positions();
  digest.truth = {std::move(truth->trajectory), parked->poses_in_file(), model,
                  preparation->clock()};
  return digest;
}

ReferenceModel SharedSequence::ModelToScoreBy(const ScoringTruth& reference) const {
  ReferenceModel model = reference.model;
  model.within_m = within_m_;
  model.rpe = rpe_;
  return model;
}

const FilterStart& SharedSequence::TrueStart() const {
  const Digest& digest = digest_.get();
  if (!digest.true_start) throw InputError(digest.why_no_true_start);
  return *digest.true_start;
}

std::vector<SampleFrame> SharedSequence::Strip() const {
  std::vector<SampleFrame> strip;
  if (!options_.tracks_file.empty()) return strip;
  try {
    const std::vector<FrameInfo>& frames = sequence().data().frames;
    const TimeSteps steps = StripSteps(sequence().data());
    ImageFrame images;
    for (size_t i = 0; i < frames.size(); ++i) {
      if (i > 0 && steps.StepOf(frames[i].t_ns) == steps.StepOf(frames[i - 1].t_ns)) continue;
      const double t_s = steps.SecondsOf(frames[i].t_ns);
      sequence().LoadFrameForTracking(i, images);
      if (!images.images[0].empty()) strip.push_back(PlotStripFrame(images.images[0], t_s));
    }
  } catch (const std::exception&) {
    return {};  // Its runs name the cause.
  }
  return strip;
}

void SharedSequence::Prefetch() const {
  image_stamp_.wait();
}

}  // namespace rivio
