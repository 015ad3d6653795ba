#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/dataset/problem.h"
#include "rivio/dataset/stamp_unit.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

enum class TrajectoryFormat {
  kTum,        ///< t x y z qx qy qz qw
  kEuroc,      ///< t x y z qw qx qy qz, then perhaps velocity and biases
  kKitti,      ///< A 3x4 or 4x4 matrix, row by row, perhaps after a stamp.
  kPositions,  ///< t x y z
};

std::string_view Name(TrajectoryFormat format);  ///< "tum", "euroc", "kitti" or "positions".

/// What EuRoC's ground truth holds beside a pose.
struct VelocityAndBiases {
  Eigen::Vector3d v_w_mps = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyro_bias_radps = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel_bias_mps2 = Eigen::Vector3d::Zero();
};

/// The frame of an orientation's error. That of a position is always the world's.
enum class CovarianceFrame { kBody, kWorld };

struct TrajectoryFile {
  /// Sorted by time, with repeated stamps kept. Constant orientations count as none.
  Trajectory trajectory;
  std::vector<VelocityAndBiases> motion;  ///< One for each pose, or empty.
  bool has_biases = false;                ///< If not, those in `motion` are zero.
  TrajectoryFormat format = TrajectoryFormat::kTum;
  std::optional<StampUnit> stamp_unit;  ///< None without stamps.
  Warnings warnings;
  /// One for each pose, orientation first. Empty unless they were asked for and are there.
  std::vector<Matrix6d> covariances = {};
  CovarianceFrame covariance_frame = CovarianceFrame::kWorld;  ///< As its format has it.
};

/// Overrides for what is otherwise recognised.
struct TrajectoryHints {
  std::optional<TrajectoryFormat> format;
  std::optional<StampUnit> stamp_unit;
  bool poses_only = false;   ///< Passes over velocity and biases, which are half of a EuRoC file.
  bool covariances = false;  ///< Reads those of OpenVINS' columns and of ROS' messages.
};

/// `file` is a table, or a bag as in "flight.bag:/pose". Throws InputError. The result has at least
/// one pose.
TrajectoryFile ReadTrajectory(const std::filesystem::path& file, const TrajectoryHints& hints = {});

/// A hash of stamps and poses.
std::string FingerprintOf(const Trajectory& trajectory);

/// The text of a TUM file, with a comment line for a header.
std::string FormatTum(std::span<const StampedPose> poses);

}  // namespace rivio
