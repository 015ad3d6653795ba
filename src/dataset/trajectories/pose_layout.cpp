#include "dataset/trajectories/pose_layout.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <numeric>

#include "common/text/display.h"
#include "common/text/strings.h"

namespace rivio::dataset {
namespace {

using Names3 = std::array<std::string_view, 3>;
using Names4 = std::array<std::string_view, 4>;

std::optional<Columns> NamedQuaternion(const TableReader& table) {
  static constexpr Names4 kUsual = {"qrsw qw quatw *quaternionw *orientationw *rotationw",
                                    "qrsx qx quatx *quaternionx *orientationx *rotationx",
                                    "qrsy qy quaty *quaterniony *orientationy *rotationy",
                                    "qrsz qz quatz *quaternionz *orientationz *rotationz"};
  // As in q_WS_w, cam_qw, rot_w and ori_w.
  static constexpr Names4 kWithFrames = {
      "q*w *qw *quatw rw rot*w ow ori*w", "q*x *qx *quatx rx rot*x ox ori*x",
      "q*y *qy *quaty ry rot*y oy ori*y", "q*z *qz *quatz rz rot*z oz ori*z"};
  if (auto columns = table.FindColumns(kUsual)) return columns;
  return table.FindColumns(kWithFrames);
}

/// Beside a named quaternion, a position is also known by a likely name, or by following the stamp.
std::optional<Columns> PositionBeside(const Columns& quaternion, const TableReader& table) {
  static constexpr Names3 kWithFrames = {"p*x t*x", "p*y t*y", "p*z t*z"};
  for (const Columns& columns : {table.FindColumns(kWithFrames).value_or(quaternion),
                                 ColumnRun(table.StampColumn() + 1, 3)}) {
    if (columns[2] < table.columns() &&
        std::ranges::find_first_of(columns, quaternion) == columns.end())
      return columns;
  }
  return std::nullopt;
}

std::optional<Columns> NamedGeodetic(const TableReader& table) {
  static constexpr Names3 kGeodetic = {
      "lat latdeg *latitude *latitudedeg", "lon long lng londeg *longitude *longitudedeg",
      "alt altm h hgt elevation *altitude *altitudem *height *heightm"};
  std::optional<Columns> columns = table.FindColumns(kGeodetic);
  if (!columns && table.FindColumns(std::span(kGeodetic).first(2))) {
    table.Fail("the header names a latitude and a longitude, but no height.",
               "Add a column named 'altitude', in metres.");
  }
  return columns;
}

std::optional<PoseLayout> LayoutFromHeader(const TableReader& table) {
  static constexpr Names3 kPosition = {"prsrx x tx px posx *positionx *translationx",
                                       "prsry y ty py posy *positiony *translationy",
                                       "prsrz z tz pz posz *positionz *translationz"};
  static constexpr Names3 kVelocity = {"vrsrx vx vw*x", "vrsry vy vw*y", "vrsrz vz vw*z"};
  static constexpr std::array<std::string_view, 6> kBiases = {"bwrssx bwx bgx", "bwrssy bwy bgy",
                                                              "bwrssz bwz bgz", "barssx bax",
                                                              "barssy bay",     "barssz baz"};
  PoseLayout layout;
  const std::optional<Columns> quaternion = NamedQuaternion(table);
  std::optional<Columns> position = table.FindColumns(kPosition);
  if (!position) {
    position = NamedGeodetic(table);
    layout.geodetic = position.has_value();
  }
  if (!position && quaternion) position = PositionBeside(*quaternion, table);
  if (!position || (!quaternion && !layout.geodetic && table.columns() >= 8)) return std::nullopt;
  layout.stamp = table.StampColumn();
  if (std::ranges::count(*position, table.StampColumn()) > 0) return std::nullopt;
  layout.position = *position;
  layout.format = TrajectoryFormat::kPositions;
  if (!quaternion) return layout;
  layout.quaternion_wxyz = *quaternion;
  if (!layout.geodetic) layout.velocity = table.FindColumns(kVelocity).value_or(Columns());
  if (!layout.velocity.empty()) layout.biases = table.FindColumns(kBiases).value_or(Columns());
  const bool w_first = (*quaternion)[0] < (*quaternion)[1];
  layout.format = w_first ? TrajectoryFormat::kEuroc : TrajectoryFormat::kTum;
  return layout;
}

PoseLayout MatrixLayout(std::optional<size_t> stamp) {
  const size_t first = stamp ? *stamp + 1 : 0;
  PoseLayout layout;
  layout.format = TrajectoryFormat::kKitti;
  layout.stamp = stamp;
  layout.position = {first + 3, first + 7, first + 11};
  for (size_t i = 0; i < 9; ++i) layout.rotation_by_rows.push_back(first + i + i / 3);
  return layout;
}

/// Whether the first row is a 3x4 or 4x4 pose, after the stamp if there is one.
bool HoldsMatrix(const TableReader& table, std::optional<size_t> stamp) {
  const size_t count = table.columns() - (stamp ? *stamp + 1 : 0);
  if (count != 12 && count != 16) return false;
  const Columns columns = MatrixLayout(stamp).rotation_by_rows;
  Eigen::Matrix3d R;
  for (int i = 0; i < 9; ++i) R(i / 3, i % 3) = table.TryNumber(columns[i]).value_or(0);
  return IsNearlyRotation(R);
}

PoseLayout LayoutOf(TrajectoryFormat format, const TableReader& table) {
  PoseLayout layout;
  layout.format = format;
  if (format == TrajectoryFormat::kKitti) {
    table.RequireColumns(12, "a 3x4 matrix, row by row");
    const bool stamped = HoldsMatrix(table, table.StampColumn());
    return MatrixLayout(stamped ? std::optional(table.StampColumn()) : std::nullopt);
  }
  const size_t first = table.StampColumn();
  layout.stamp = first;
  layout.position = ColumnRun(first + 1, 3);
  if (format == TrajectoryFormat::kPositions) {
    table.RequireColumns(first + 4, "timestamp x y z");
  } else if (format == TrajectoryFormat::kTum) {
    table.RequireColumns(first + 8, "timestamp x y z qx qy qz qw");
    layout.quaternion_wxyz = {first + 7, first + 4, first + 5, first + 6};
  } else {
    table.RequireColumns(first + 8, "timestamp x y z qw qx qy qz");
    layout.quaternion_wxyz = ColumnRun(first + 4, 4);
    if (table.columns() >= first + 11) layout.velocity = ColumnRun(first + 8, 3);
    if (table.columns() >= first + 17) layout.biases = ColumnRun(first + 11, 6);
  }
  return layout;
}

TrajectoryFormat GuessFormat(const TableReader& table, Warnings& warnings) {
  const size_t count = table.columns() - table.StampColumn();
  if (count == 4) return TrajectoryFormat::kPositions;
  if (count < 8) {
    table.Fail(fmt::format("found {}, which fits no trajectory format.", CountOf(count, "column")),
               "Give TUM (8 columns), EuRoC (8 or 17), KITTI (12, or 13 with a stamp) or "
               "'timestamp x y z' (4).");
  }
  if ((count == 12 && std::abs(table.TryNumber(0).value_or(0)) <= 1.01) ||
      HoldsMatrix(table, std::nullopt) || HoldsMatrix(table, table.StampColumn())) {
    return TrajectoryFormat::kKitti;
  }
  const bool csv = table.delimiter() == ',' || table.delimiter() == ';';
  if (count == 17 || (csv && count == 11)) return TrajectoryFormat::kEuroc;
  if (!csv) return TrajectoryFormat::kTum;
  const std::string_view stamp = table.Text(table.StampColumn());
  const bool whole = std::ranges::all_of(stamp, IsDigit) ||
                     table.StampAt(table.StampColumn()).whole > 100'000'000'000'000'000;
  warnings.push_back(
      {fmt::format("{}: no header names the columns, so the quaternion was read as {}.",
                   table.name(), whole ? "w x y z (EuRoC)" : "x y z w (TUM)"),
       "To be sure, add a header such as 'timestamp,x,y,z,qw,qx,qy,qz'."});
  return whole ? TrajectoryFormat::kEuroc : TrajectoryFormat::kTum;
}

Columns CovarianceColumns(const PoseLayout& layout, const TableReader& table) {
  static constexpr std::array<std::string_view, 2> kRosEnds = {"*posecovariance0",
                                                               "*posecovariance35"};
  static constexpr std::array<std::string_view, 12> kTriangles = {"pr11", "pr12", "pr13", "pr22",
                                                                  "pr23", "pr33", "pt11", "pt12",
                                                                  "pt13", "pt22", "pt23", "pt33"};
  constexpr size_t kPoseColumns = 8;
  if (const std::optional<Columns> named = table.FindColumns(kTriangles)) return *named;
  const std::optional<Columns> ends = table.FindColumns(kRosEnds);
  if (ends && ends->back() + 1 == ends->front() + kRosCovarianceNumbers)
    return ColumnRun(ends->front(), kRosCovarianceNumbers);
  const size_t first = layout.stamp.value_or(0) + kPoseColumns;
  const bool is_of_openvins = layout.format == TrajectoryFormat::kTum && layout.velocity.empty() &&
                              table.columns() == first + kTriangles.size();
  return is_of_openvins ? ColumnRun(first, kTriangles.size()) : Columns();
}

}  // namespace

Columns ColumnRun(size_t first, size_t count) {
  Columns columns(count);
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

bool IsNearlyRotation(const Eigen::Matrix3d& R) {
  return (R.transpose() * R).isIdentity(0.02) && R.determinant() > 0;
}

PoseLayout FindPoseLayout(const TableReader& table, std::optional<TrajectoryFormat> format,
                          Warnings& warnings) {
  const std::optional<PoseLayout> named = LayoutFromHeader(table);
  PoseLayout layout = named && format.value_or(named->format) == named->format
                          ? *named
                          : LayoutOf(format ? *format : GuessFormat(table, warnings), table);
  layout.covariance = CovarianceColumns(layout, table);
  return layout;
}

Matrix6d CovarianceOf(std::span<const double> numbers) {
  Matrix6d covariance = Matrix6d::Zero();
  const bool is_of_ros = numbers.size() == kRosCovarianceNumbers;
  auto next = numbers.begin();
  for (int row = 0; row < 6; ++row) {
    if (is_of_ros) {
      for (int column = 0; column < 6; ++column)
        covariance((row + 3) % 6, (column + 3) % 6) = *next++;
      continue;
    }
    for (int column = row; column < (row < 3 ? 3 : 6); ++column)
      covariance(row, column) = covariance(column, row) = *next++;
  }
  return covariance;
}

}  // namespace rivio::dataset
