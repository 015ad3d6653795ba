#include "rivio/dataset/trajectory_file.h"

#include <fmt/core.h>

#include <Eigen/Geometry>

#include "common/fingerprint.h"
#include "common/time.h"
#include "dataset/formats/bag/bag_poses.h"
#include "dataset/io/volume.h"
#include "dataset/trajectories/trajectory_table.h"

namespace rivio {

TrajectoryFile ReadTrajectory(const std::filesystem::path& file, const TrajectoryHints& hints) {
  if (auto from_bag =
          dataset::ReadBagTrajectory(file, dataset::TrajectoryRole::kEstimate, hints.covariances))
    return std::move(*from_bag);
  return dataset::ReadTrajectoryTable(dataset::OnDisk(file).Open(), hints,
                                      dataset::TrajectoryRole::kEstimate);
}

std::string FingerprintOf(const Trajectory& trajectory) {
  // Rounded, because a rotation matrix's last bits depend on the compiler and the processor.
  const auto rounded = [](double value) { return static_cast<int64_t>(value * 1e6 + 0.37); };
  Fingerprint fingerprint;
  for (const StampedPose& pose : trajectory.poses) {
    Eigen::Matrix<double, 3, 4> values;
    values << pose.T_w_i.R, pose.T_w_i.p;
    const Eigen::Matrix<int64_t, 3, 4> whole = values.unaryExpr(rounded);
    fingerprint.AddInteger(pose.t_ns).AddBytes(std::as_bytes(std::span(whole.data(), 12)));
  }
  return fingerprint.Hex();
}

std::string FormatTum(std::span<const StampedPose> poses) {
  std::string text = "# timestamp tx ty tz qx qy qz qw\n";
  constexpr size_t kUsualRowBytes = 120;
  text.reserve(kUsualRowBytes * poses.size());
  for (const StampedPose& pose : poses) {
    const Eigen::Vector3d& p = pose.T_w_i.p;
    Eigen::Quaterniond q = Eigen::Quaterniond(pose.T_w_i.R).normalized();
    if (q.w() < 0) q.coeffs() = -q.coeffs();
    text += fmt::format("{} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f} {:.9f}\n",
                        FormatSeconds(pose.t_ns), p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
  }
  return text;
}

}  // namespace rivio
