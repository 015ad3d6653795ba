#include "rivio/dataset/ground_truth.h"

#include <algorithm>

#include "common/text/strings.h"
#include "dataset/recording.h"
#include "dataset/trajectories/ground_truth_table.h"
#include "rivio/common/time.h"

namespace rivio {
namespace {

using dataset::Place;

GroundTruth ReadGivenGroundTruth(const SequenceSource& source, const SequenceOptions& options,
                                 const std::filesystem::path& file) {
  std::error_code error;
  const bool is_folder = std::filesystem::is_directory(file, error);
  const Place table = dataset::OnDisk(is_folder ? file / "data.csv" : file);
  const bool of_a_sensor =
      Lower(table.path.filename().string()) == "data.csv" && table.Parent().Find("sensor.yaml");
  GroundTruth truth = ReadGroundTruthTable(table, options.ground_truth_hints);
  if (of_a_sensor) {
    const auto sensors = dataset::OpenRecording(source, options)->calibration_places().sensors;
    MoveToImu(table.Parent(), LoadImuMount(sensors, options.calibration_files), truth);
  }
  truth.source = table.Describe();
  return truth;
}

}  // namespace

std::optional<GroundTruth> LoadGroundTruth(const SequenceSource& source,
                                           const SequenceOptions& options,
                                           const std::filesystem::path& file) {
  if (!file.empty()) return ReadGivenGroundTruth(source, options, file);
  return dataset::OpenRecording(source, options)->ReadGroundTruth();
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
