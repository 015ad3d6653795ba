#pragma once

#include <optional>
#include <vector>

#include "dataset/tables/table_reader.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::dataset {

using Columns = std::vector<size_t>;

Columns ColumnRun(size_t first, size_t count);

/// Which columns hold what. A list is empty where the file has no such thing.
struct PoseLayout {
  TrajectoryFormat format = TrajectoryFormat::kTum;
  std::optional<size_t> stamp;
  Columns position;
  bool geodetic = false;  ///< The position is latitude, longitude and height.
  Columns quaternion_wxyz;
  Columns rotation_by_rows;
  Columns velocity;
  Columns biases;
  /// OpenVINS' two upper triangles, or the 36 numbers of a ROS message.
  Columns covariance;
};

/// A header's names win over the number of columns, and `format` over both. Throws DatasetError.
PoseLayout FindPoseLayout(const TableReader& table, std::optional<TrajectoryFormat> format,
                          Warnings& warnings);

inline constexpr size_t kRosCovarianceNumbers = 36;

/// From the numbers of such columns, with the orientation first.
Matrix6d CovarianceOf(std::span<const double> numbers);

/// Within what a file's rounding explains.
bool IsNearlyRotation(const Eigen::Matrix3d& R);

}  // namespace rivio::dataset
