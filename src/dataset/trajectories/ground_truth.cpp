#include "dataset/trajectories/ground_truth.h"

#include "common/text/strings.h"
#include "common/time.h"
#include "dataset/formats/bag/bag_poses.h"
#include "dataset/recording.h"
#include "dataset/trajectories/ground_truth_table.h"
#include "geometry/pose_timeline.h"

namespace rivio {
namespace {

using dataset::Place;

GroundTruth ReadGivenGroundTruth(const dataset::Recording& recording,
                                 const SequenceOptions& options,
                                 const std::filesystem::path& file) {
  if (auto from_bag = dataset::ReadBagTrajectory(file, dataset::TrajectoryRole::kGroundTruth)) {
    return dataset::AsGroundTruth(std::move(*from_bag), Printable(file.string()));
  }
  std::error_code error;
  const bool is_folder = std::filesystem::is_directory(file, error);
  const Place table = dataset::OnDisk(is_folder ? file / "data.csv" : file);
  const bool of_a_sensor =
      Lower(table.path.filename().string()) == "data.csv" && table.Parent().Find("sensor.yaml");
  GroundTruth truth = ReadGroundTruthTable(table, options.ground_truth_hints);
  if (of_a_sensor) {
    const auto sensors = recording.calibration_places().sensors;
    MoveToImu(table.Parent(), LoadImuExtrinsics(sensors, options.calibration_files), truth);
  }
  return truth;
}

/// A difference of poses that is about centred on the time, and spans no hole.
std::optional<Eigen::Vector3d> DifferencedVelocity(std::span<const StampedPose> poses,
                                                   const PoseTimeline& timeline, int64_t t_ns) {
  const PoseTimeline::Bracket bracket = timeline.Around(t_ns);
  size_t before = bracket.before;
  size_t after = bracket.after;
  const auto seconds = [&](size_t a, size_t b) { return ToSeconds(poses[b].t_ns - poses[a].t_ns); };
  const auto reaches = [&](size_t index) {
    return index < poses.size() &&
           timeline.HolesBefore(poses[index].t_ns) == timeline.HolesBefore(t_ns);
  };
  if (before == after && reaches(after + 1)) ++after;
  // Neighbouring motion-capture poses are too close together for their noise.
  constexpr double kBaselineS = 0.06;
  if (before == after || seconds(before, after) > kBaselineS) {
    if (bracket.fraction < 0.25 && before > 0 && reaches(before - 1)) --before;
    if (bracket.fraction > 0.75 && reaches(after + 1)) ++after;
  }
  while (before > 0 && after + 1 < poses.size() && seconds(before - 1, after + 1) <= kBaselineS) {
    --before;
    ++after;
  }
  if (seconds(before, after) == 0) return std::nullopt;
  return (poses[after].T_w_i.p - poses[before].T_w_i.p) / seconds(before, after);
}

}  // namespace

std::optional<GroundTruth> LoadGroundTruth(const SequenceSource& source,
                                           const SequenceOptions& options,
                                           const std::filesystem::path& file) {
  return LoadGroundTruth(*dataset::OpenRecording(source, options), options, file);
}

std::optional<GroundTruth> LoadGroundTruth(const dataset::Recording& recording,
                                           const SequenceOptions& options,
                                           const std::filesystem::path& file) {
  return file.empty() ? recording.ReadGroundTruth()
                      : ReadGivenGroundTruth(recording, options, file);
}

std::optional<NavState> StateAt(const GroundTruth& truth, int64_t t_ns) {
  const std::vector<StampedPose>& poses = truth.trajectory.poses;
  if (!truth.trajectory.has_orientations || poses.size() < 2) return std::nullopt;
  const PoseTimeline timeline(poses);
  if (!timeline.Covers(t_ns)) return std::nullopt;
  if (truth.motion.empty()) {
    const std::optional<Eigen::Vector3d> v_w_mps = DifferencedVelocity(poses, timeline, t_ns);
    if (!v_w_mps) return std::nullopt;
    return NavState{timeline.At(t_ns), *v_w_mps};
  }
  const PoseTimeline::Bracket bracket = timeline.Around(t_ns);
  const auto blend = [&](Eigen::Vector3d VelocityAndBiases::*field) -> Eigen::Vector3d {
    return (1 - bracket.fraction) * (truth.motion[bracket.before].*field) +
           bracket.fraction * (truth.motion[bracket.after].*field);
  };
  return NavState{timeline.At(t_ns), blend(&VelocityAndBiases::v_w_mps),
                  blend(&VelocityAndBiases::gyro_bias_radps),
                  blend(&VelocityAndBiases::accel_bias_mps2)};
}

}  // namespace rivio
