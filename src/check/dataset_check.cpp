#include "rivio/survey/dataset_check.h"

#include <fmt/core.h>

#include <algorithm>

#include "calibration/rotation_check.h"
#include "calibration/stereo_tally.h"
#include "calibration/stretch.h"
#include "calibration/survey.h"
#include "common/lists.h"
#include "common/time.h"
#include "dataset/frames/cadence.h"
#include "dataset/trajectories/ground_truth.h"
#include "estimator/driver/driver.h"
#include "estimator/driver/start_search.h"
#include "geometry/pose_timeline.h"
#include "rivio/frontend/frontend.h"

namespace rivio {
namespace {

using CheckProgress = std::function<void(double)>;

template <typename Row>
SensorSummary SummariseSensor(std::string name, const std::vector<Row>& rows) {
  SensorSummary summary = {std::move(name), rows.size()};
  if (rows.empty()) return summary;
  summary.first_ns = rows.front().t_ns;
  summary.last_ns = rows.back().t_ns;
  std::vector<int64_t> stamps_ns = dataset::StampsOf(rows);
  stamps_ns.erase(std::unique(stamps_ns.begin(), stamps_ns.end()), stamps_ns.end());
  if (stamps_ns.size() < 2) return summary;
  const dataset::Cadence cadence = dataset::MeasureCadence(stamps_ns);
  summary.rate_hz = 1 / ToSeconds(cadence.period_ns);
  summary.gaps = dataset::FindGaps(stamps_ns, cadence, summary.first_ns, summary.last_ns).count;
  for (size_t i = 1; i < stamps_ns.size(); ++i) {
    summary.longest_step_s =
        std::max(summary.longest_step_s, ToSeconds(stamps_ns[i] - stamps_ns[i - 1]));
  }
  return summary;
}

void DescribeSensors(const SequenceData& data, SequenceCheck& check) {
  check.simulated = data.simulated;
  check.imu = SummariseSensor("imu0", data.imu);
  check.imu_noise = data.rig.imu_noise;
  check.default_imu_noise = data.default_imu_noise;
  check.imu_overlap =
      static_cast<double>(data.frames.size()) / static_cast<double>(data.frames_asked);
  check.time_shift_ns = data.clock.offset_ns;
  check.calibration_files = data.calibration_files;
  check.warnings = data.warnings;
  for (size_t i = 0; i < data.rig.cameras.size(); ++i) {
    std::vector<FrameInfo> frames = data.frames;
    std::erase_if(frames, [&](const FrameInfo& frame) { return !frame.has_image[i]; });
    check.cameras.push_back(
        {SummariseSensor(fmt::format("cam{}", i), frames), data.rig.cameras[i], 0, std::nullopt});
  }
}

void MeasureImages(const Sequence& sequence, std::vector<ImageTurnMeter>& meters,
                   SequenceCheck& check, const CheckProgress& progress) {
  const SequenceData& data = sequence.data();
  std::vector<std::unique_ptr<Frontend>> frontends;
  for (const RigCamera& camera : data.rig.cameras)
    frontends.push_back(MakeUnguidedFrontend(camera));
  ImageFrame frame;
  Warnings problems;
  for (size_t index = 0; index < data.frames.size(); ++index) {
    AddAll(problems, sequence.LoadFrameForTracking(index, frame));
    for (size_t i = 0; i < frontends.size(); ++i) {
      std::swap(frame.images[0], frame.images[i]);
      if (!frame.images[0].empty()) {
        meters[i].Add(frontends[i]->Track(frame, {}), 0);
      } else if (data.frames[index].has_image[i]) {
        ++check.cameras[i].unreadable_images;
      }
    }
    if (progress)
      progress(static_cast<double>(index + 1) / static_cast<double>(data.frames.size()));
  }
  if (const auto summary = SummariseImageProblems(problems)) check.warnings.push_back(*summary);
}

void MeasureTracks(const Sequence& sequence, std::vector<ImageTurnMeter>& meters) {
  TracksReader reader = sequence.ReadTracks();
  for (TrackedFrame frame; reader.Next(frame);) {
    for (int i = 0; i < std::ssize(meters); ++i) meters[i].Add(frame, i);
  }
}

void ReportRotation(const std::string& camera, const RotationCheck& rotation, double set_shift_s,
                    SequenceCheck& check) {
  const RotationVerdict verdict = rotation.verdict;
  const auto error = [&](const std::string& cause, const char* cure) {
    check.errors.push_back({fmt::format("{}: {}.", camera, cause), cure});
  };
  if (verdict == RotationVerdict::kUnrelated) {
    error(fmt::format(
              "the rotation in the images does not follow the gyroscope with any extrinsics, or "
              "any time offset up to 1 s (correlation {:.2f})",
              rotation.correlation),
          "Check that both are of one recording and one clock, and that the IMU's axes are "
          "right-handed.");
  } else if (verdict == RotationVerdict::kInvertedExtrinsic) {
    error(
        fmt::format("the extrinsic seems inverted: its rotation is {:.0f} deg from what images and "
                    "gyroscope show, and its inverse fits",
                    rotation.extrinsic_error_deg),
        "Invert it: T_BS maps from the camera to the body, and Kalibr's T_cam_imu the other way.");
  } else if (verdict == RotationVerdict::kWrongExtrinsic) {
    error(fmt::format("the extrinsic rotation is {:.0f} deg from what images and gyroscope show",
                      rotation.extrinsic_error_deg),
          "Check T_BS or T_cam_imu; a camera's axes are x right, y down and z forward.");
  } else if (verdict == RotationVerdict::kWrongScale) {
    error(
        fmt::format("the gyroscope turns {:.3g} times as fast as the images", rotation.gyro_scale),
        "Check the gyroscope's unit (dataset.gyro_unit) and the focal length.");
  } else if (verdict == RotationVerdict::kTimeShift) {
    constexpr double kLargestEstimatedOnlineS = 0.02;
    const bool large = std::abs(rotation.time_shift_s) > kLargestEstimatedOnlineS;
    (large ? check.errors : check.warnings)
        .push_back(
            {fmt::format("{}: images and gyroscope show an undeclared time offset of {:+.4f} s, "
                         "where t_imu = t_cam + shift.",
                         camera, rotation.time_shift_s),
             fmt::format("Add it to timeshift_cam_imu, or use --set dataset.time_shift_s={:.4f}.",
                         set_shift_s + rotation.time_shift_s)});
  }
}

void MeasureRotations(const Sequence& sequence, SequenceCheck& check,
                      const CheckProgress& progress) {
  std::vector<ImageTurnMeter> meters;
  meters.reserve(check.cameras.size());
  for (const CameraCheck& camera : check.cameras) meters.emplace_back(camera.calibration.model);
  if (sequence.data().fingerprints.tracks.empty()) {
    MeasureImages(sequence, meters, check, progress);
  } else {
    MeasureTracks(sequence, meters);
  }
  for (size_t i = 0; i < meters.size(); ++i) {
    CameraCheck& camera = check.cameras[i];
    camera.rotation =
        FitRotations(meters[i].turns(), sequence.data().imu, camera.calibration.T_i_c.R).check;
  }
}

/// What would make a run doubtful or lost, from a trial on part of the sequence.
Warnings TrialRunDoubts(const Sequence& sequence) {
  constexpr double kTrialS = 40;
  const SequenceData& data = sequence.data();
  if (ToSeconds(data.frames.back().t_ns - data.frames.front().t_ns) < kShortestSurveyedS) return {};
  const std::vector<TrackedFrame> frames =
      TrackStretches(sequence, LiveliestStretches(data, 1, kTrialS), {}, data.clock).at(0);
  const EstimatorOptions options;
  EstimatorInput input = UnstartedInput(data.rig, options, data.imu);
  input.first_frame_ns = frames.front().t_ns;
  StartSearch search(input);
  const std::optional<FoundStart> start = search.Over(frames);
  if (!start) return {{fmt::format("A trial run found no start: {}.", search.obstacle()), ""}};
  const EstimatorResult trial =
      RunEstimator(FindFilter(options.preparing_filter), start->input, frames);
  if (trial.divergence) return {{"A trial run diverged: " + trial.divergence->reason, ""}};
  Warnings doubts;
  for (const std::string& doubt : trial.doubts)
    doubts.push_back({"A trial run is doubtful.", doubt});
  return doubts;
}

/// With a survey, that gives the diagnosis, just as it does to a run.
void CheckMotion(const RawRecording& recording, const Sequence& as_given,
                 const SequenceCheckRequest& request, SequenceCheck& check,
                 const CheckProgress& progress) {
  std::optional<Sequence> surveyed;
  if (request.adapt) surveyed = SurveyedSequence(recording);
  const Sequence& as_run = surveyed ? *surveyed : as_given;
  const SequenceData& data = as_run.data();
  if (recording.missing()) check.cameras.front().calibration = data.rig.cameras.front();
  MeasureRotations(recording.missing() ? as_run : as_given, check, progress);
  for (const CameraCheck& camera : check.cameras) {
    if (!surveyed && camera.rotation)
      ReportRotation(camera.frames.name, *camera.rotation, request.sequence.settings.time_shift_s,
                     check);
  }
  if (const auto stereo = SampleStereoMatches(as_run)) check.warnings.push_back(*stereo);
  for (const Problem& warning : data.warnings) AddOnce(check.warnings, warning);
  for (const std::string& fault : data.doubts.faults) check.errors.push_back({fault, ""});
  if (!check.errors.empty()) return;
  AddAll(check.warnings, TrialRunDoubts(as_run));
}

double ShareOfFramesCovered(const std::vector<FrameInfo>& frames, const PoseTimeline& truth) {
  const auto covered = std::ranges::count_if(
      frames, [&](const FrameInfo& frame) { return truth.Covers(frame.t_ns); });
  return static_cast<double>(covered) / static_cast<double>(frames.size());
}

void CheckGroundTruth(const std::optional<GroundTruth>& truth, const SequenceData* data,
                      SequenceCheck& check) {
  if (!truth) {
    check.warnings.push_back({"There is no ground truth, so trajectories will not be scored.",
                              "Give one with --groundtruth FILE."});
    return;
  }
  check.warnings.insert(check.warnings.end(), truth->warnings.begin(), truth->warnings.end());
  if (data == nullptr) return;
  const SensorSummary poses = SummariseSensor(truth->source, truth->trajectory.poses);
  const double share = ShareOfFramesCovered(data->frames, PoseTimeline(truth->trajectory.poses));
  check.ground_truth = {poses, truth->trajectory.has_orientations, share};
  const auto frames = static_cast<double>(data->frames.size());
  if (std::round(share * frames) < std::min<double>(kFewestScoredFrames, frames)) {
    check.errors.push_back(
        {fmt::format("{}: the ground truth runs from {} s to {} s and does not overlap the frames, "
                     "from {} s to {} s.",
                     poses.name, FormatSeconds(poses.first_ns), FormatSeconds(poses.last_ns),
                     FormatSeconds(data->frames.front().t_ns),
                     FormatSeconds(data->frames.back().t_ns)),
         "Check that it is of this recording, and on the IMU's clock."});
  } else if (share < 0.95) {
    check.warnings.push_back(
        {fmt::format("{}: the ground truth covers {:.0f}% of the frames.", poses.name, 100 * share),
         "Only those are scored."});
  }
  if (!truth->trajectory.has_orientations) {
    check.warnings.push_back({poses.name + ": the ground truth has positions only.",
                              "Rotation errors and RPE will be withheld."});
  }
}

}  // namespace

SequenceCheck CheckSequence(const SequenceSource& source, const SequenceCheckRequest& request,
                            const CheckProgress& progress) {
  SequenceCheck check;
  check.name = source.name;
  check.location = source.Location();
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const DatasetError& error) {
      AddOnce(check.errors, error.problem());
    }
  };
  std::unique_ptr<dataset::Recording> opened;
  std::optional<RawRecording> recording;
  std::optional<Sequence> sequence;
  attempt([&] {
    opened = dataset::OpenRecording(source, request.sequence);
    recording.emplace(*opened, source.name, request.sequence);
    if (!request.adapt) return void(sequence.emplace(*recording));
    sequence.emplace(*recording, recording->given(), ImuRepairs::kNone);
    if (request.quick && recording->missing())
      check.warnings.push_back(recording->missing()->refusal);
  });
  if (sequence) {
    DescribeSensors(sequence->data(), check);
  } else if (auto errors = DiagnoseSequence(source, request.sequence, check.warnings);
             !errors.empty()) {
    check.errors = std::move(errors);
  }
  attempt([&] { check.topics = ListTopics(source); });
  attempt([&] {
    if (request.ignore_ground_truth || !opened) return;
    CheckGroundTruth(LoadGroundTruth(*opened, request.sequence, request.ground_truth_file),
                     sequence ? &sequence->data() : nullptr, check);
  });
  if (sequence && !request.quick) {
    attempt([&] { CheckMotion(*recording, *sequence, request, check, progress); });
  }
  return check;
}

}  // namespace rivio
