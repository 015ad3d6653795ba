#include "rivio/dataset/ground_truth.h"

#include <fmt/core.h>

#include <algorithm>

#include "dataset/calibration/calibration.h"
#include "dataset/io/volume.h"
#include "dataset/text.h"
#include "dataset/trajectories/trajectory_table.h"
#include "rivio/common/time.h"

namespace rivio {
namespace {

using dataset::Place;

void MoveToImu(const Pose& T_s_i, GroundTruth& truth) {
  if (T_s_i.R.isIdentity(1e-12) && T_s_i.p.isZero(1e-12)) return;
  if (!truth.trajectory.has_orientations) {
    truth.marker_i_m = T_s_i.Inverse().p;
    return;
  }
  for (StampedPose& pose : truth.trajectory.poses) pose.T_w_i = pose.T_w_i * T_s_i;
  // They are another point's velocity, and biases along other axes.
  truth.motion.clear();
  truth.has_biases = false;
}

/// Without `sensor_folder`, the table is taken to hold poses of the IMU.
GroundTruth ReadGroundTruth(const Place& table, const std::optional<Place>& sensor_folder,
                            const SequenceSource& source, std::optional<Place> root,
                            const SequenceOptions& options) {
  GroundTruth truth;
  static_cast<TrajectoryFile&>(truth) =
      dataset::ReadTrajectoryTable(table.Open(), {}, dataset::LostPoses::kSkip);
  if (!truth.trajectory.has_stamps) {
    throw DatasetError(table.Describe() + ": a KITTI file has no timestamps to match frames by.",
                       "Give ground truth in the TUM or EuRoC format.");
  }
  truth.fingerprint = FingerprintOf(truth.trajectory);
  if (sensor_folder) {
    const auto sensor = dataset::ReadSensorYaml(sensor_folder, truth.warnings);
    const Pose T_b_s = sensor && sensor->T_b_s ? *sensor->T_b_s : Pose();
    if (!root) root = dataset::OpenSource(source);
    MoveToImu(T_b_s.Inverse() * LoadImuMount(*root, options.calibration_files), truth);
  }
  return truth;
}

GroundTruth ReadGivenGroundTruth(const SequenceSource& source, const SequenceOptions& options,
                                 const std::filesystem::path& file) {
  std::error_code error;
  const bool is_folder = std::filesystem::is_directory(file, error);
  const Place table = dataset::OnDisk(is_folder ? file / "data.csv" : file);
  const bool of_a_sensor = dataset::Lower(table.path.filename().string()) == "data.csv" &&
                           table.Parent().Find("sensor.yaml");
  GroundTruth truth = ReadGroundTruth(
      table, of_a_sensor ? std::optional(table.Parent()) : std::nullopt, source, {}, options);
  truth.source = table.Describe();
  return truth;
}

}  // namespace

std::optional<GroundTruth> LoadGroundTruth(const SequenceSource& source,
                                           const SequenceOptions& options,
                                           const std::filesystem::path& file) {
  if (!file.empty()) return ReadGivenGroundTruth(source, options, file);
  const Place root = dataset::OpenSource(source);
  for (const char* sensor : {"state_groundtruth_estimate0", "mocap0", "vicon0", "leica0"}) {
    const Place table = SensorTable(root, sensor);
    if (!table.volume->HasFile(table.path)) continue;
    GroundTruth truth = ReadGroundTruth(table, table.Parent(), source, root, options);
    truth.source = sensor;
    return truth;
  }
  return std::nullopt;
}

std::optional<NavState> StateAt(const GroundTruth& truth, int64_t t_ns, double max_gap_s) {
  const std::vector<StampedPose>& poses = truth.trajectory.poses;
  if (!truth.trajectory.has_orientations || poses.size() < 2 || t_ns < poses.front().t_ns ||
      t_ns > poses.back().t_ns) {
    return std::nullopt;
  }
  const auto later = std::upper_bound(poses.begin() + 1, poses.end() - 1, t_ns,
                                      [](int64_t t, const StampedPose& p) { return t < p.t_ns; });
  size_t after = static_cast<size_t>(later - poses.begin());
  size_t before = after - 1;
  const auto seconds = [&](size_t a, size_t b) { return ToSeconds(poses[b].t_ns - poses[a].t_ns); };
  if (seconds(before, after) > max_gap_s || seconds(before, after) == 0) return std::nullopt;
  const double fraction = ToSeconds(t_ns - poses[before].t_ns) / seconds(before, after);
  NavState state;
  state.T_w_i = Interpolate(poses[before].T_w_i, poses[after].T_w_i, fraction);
  if (!truth.motion.empty()) {
    const auto blend = [&](Eigen::Vector3d VelocityAndBiases::*field) -> Eigen::Vector3d {
      return (1 - fraction) * (truth.motion[before].*field) +
             fraction * (truth.motion[after].*field);
    };
    state.v_w_mps = blend(&VelocityAndBiases::v_w_mps);
    state.gyro_bias_radps = blend(&VelocityAndBiases::gyro_bias_radps);
    state.accel_bias_mps2 = blend(&VelocityAndBiases::accel_bias_mps2);
    return state;
  }
  // Neighbouring motion-capture poses are too close together for their noise.
  constexpr double kBaselineS = 0.06;
  while (before > 0 && after + 1 < poses.size() && seconds(before - 1, after + 1) <= kBaselineS) {
    --before;
    ++after;
  }
  state.v_w_mps = (poses[after].T_w_i.p - poses[before].T_w_i.p) / seconds(before, after);
  return state;
}

}  // namespace rivio
