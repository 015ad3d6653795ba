#include "dataset/trajectories/ground_truth_table.h"

#include <cmath>

#include "common/fingerprint.h"
#include "dataset/calibration/calibration.h"
#include "dataset/trajectories/trajectory_table.h"

namespace rivio::dataset {
namespace {

/// It is the product of two files' transforms, whose last bits may differ between processors.
std::string FingerprintOfExtrinsics(const Pose& T_s_i) {
  Fingerprint fingerprint;
  for (const double value : T_s_i.R.reshaped()) fingerprint.AddNumber(std::round(1e8 * value));
  for (const double value : T_s_i.p) fingerprint.AddNumber(std::round(1e8 * value));
  return fingerprint.Hex();
}

}  // namespace

GroundTruth AsGroundTruth(TrajectoryFile file, std::string source) {
  GroundTruth truth;
  static_cast<TrajectoryFile&>(truth) = std::move(file);
  truth.source = std::move(source);
  truth.fingerprint = FingerprintOf(truth.trajectory);
  truth.sensor_fingerprint = FingerprintOfExtrinsics({});
  return truth;
}

GroundTruth ReadGroundTruthTable(const Place& table, const TrajectoryHints& hints) {
  TrajectoryFile file = ReadTrajectoryTable(table.Open(), hints, TrajectoryRole::kGroundTruth);
  if (!file.trajectory.has_stamps) {
    throw DatasetError(table.Describe() + ": a KITTI file has no timestamps to match frames by.",
                       "Give ground truth in the TUM or EuRoC format.");
  }
  return AsGroundTruth(std::move(file), table.Describe());
}

void MoveToImu(const Pose& T_s_i, GroundTruth& truth) {
  truth.sensor_fingerprint = FingerprintOfExtrinsics(T_s_i);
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

void MoveToImu(const Place& sensor_folder, const Pose& T_b_i, GroundTruth& truth) {
  const auto sensor = ReadSensorYaml(sensor_folder, truth.warnings);
  const Pose T_b_s = sensor && sensor->T_b_s ? *sensor->T_b_s : Pose();
  MoveToImu(T_b_s.Inverse() * T_b_i, truth);
}

}  // namespace rivio::dataset
