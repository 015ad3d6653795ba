#include "dataset/trajectories/trajectory_table.h"

#include <Eigen/Geometry>
#include <array>
#include <numeric>

#include "dataset/tables/table_reader.h"
#include "dataset/tables/time_order.h"

namespace rivio {

std::string_view Name(TrajectoryFormat format) {
  constexpr std::array<std::string_view, 4> kNames = {"tum", "euroc", "kitti", "positions"};
  return kNames.at(static_cast<size_t>(format));
}

namespace dataset {
namespace {

using Columns = std::vector<size_t>;

/// Which columns hold what. A list is empty where the file has no such thing.
struct PoseLayout {
  TrajectoryFormat format = TrajectoryFormat::kTum;
  size_t stamp = 0;
  Columns position;
  Columns quaternion_wxyz;
  Columns velocity;
  Columns biases;
};

Columns ColumnRun(size_t first, size_t count) {
  Columns columns(count);
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

std::optional<PoseLayout> LayoutFromHeader(const TableReader& table) {
  using Names3 = std::array<std::string_view, 3>;
  static constexpr Names3 kPosition = {"prsrx x tx px posx *positionx *translationx",
                                       "prsry y ty py posy *positiony *translationy",
                                       "prsrz z tz pz posz *positionz *translationz"};
  static constexpr std::array<std::string_view, 4> kQuaternion = {
      "qrsw qw quatw *quaternionw *orientationw *rotationw",
      "qrsx qx quatx *quaternionx *orientationx *rotationx",
      "qrsy qy quaty *quaterniony *orientationy *rotationy",
      "qrsz qz quatz *quaternionz *orientationz *rotationz"};
  static constexpr Names3 kVelocity = {"vrsrx vx", "vrsry vy", "vrsrz vz"};
  static constexpr std::array<std::string_view, 6> kBiases = {"bwrssx bwx bgx", "bwrssy bwy bgy",
                                                              "bwrssz bwz bgz", "barssx bax",
                                                              "barssy bay",     "barssz baz"};
  const auto position = table.FindColumns(kPosition);
  const auto quaternion = table.FindColumns(kQuaternion);
  if (!position || (!quaternion && table.columns() >= 8)) return std::nullopt;
  PoseLayout layout;
  layout.stamp = table.StampColumn();
  if (std::ranges::count(*position, layout.stamp) > 0) return std::nullopt;
  layout.position = *position;
  layout.format = TrajectoryFormat::kPositions;
  if (!quaternion) return layout;
  layout.quaternion_wxyz = *quaternion;
  layout.velocity = table.FindColumns(kVelocity).value_or(Columns());
  if (!layout.velocity.empty()) layout.biases = table.FindColumns(kBiases).value_or(Columns());
  const bool w_first = (*quaternion)[0] < (*quaternion)[1];
  layout.format = w_first ? TrajectoryFormat::kEuroc : TrajectoryFormat::kTum;
  return layout;
}

PoseLayout LayoutOf(TrajectoryFormat format, const TableReader& table) {
  PoseLayout layout;
  layout.format = format;
  if (format == TrajectoryFormat::kKitti) {
    table.RequireColumns(12, "a 3x4 matrix, row by row");
    layout.position = {3, 7, 11};
    return layout;
  }
  const size_t first = layout.stamp = table.StampColumn();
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
               "Give TUM (8 columns), EuRoC (8 or 17), KITTI (12) or 'timestamp x y z' (4).");
  }
  if (count == 12 && std::abs(table.TryNumber(0).value_or(0)) <= 1.01) {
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

class TrajectoryParser {
 public:
  TrajectoryParser(std::unique_ptr<ByteStream> stream, const TrajectoryHints& hints)
      : table_(std::move(stream), file_.warnings), stamp_unit_(hints.stamp_unit) {
    const std::optional<PoseLayout> named = LayoutFromHeader(table_);
    if (named && hints.format.value_or(named->format) == named->format) {
      layout_ = *named;
    } else {
      layout_ =
          LayoutOf(hints.format ? *hints.format : GuessFormat(table_, file_.warnings), table_);
    }
    if (hints.poses_only) layout_.velocity = layout_.biases = {};
    file_.format = layout_.format;
    file_.has_biases = !layout_.biases.empty();
    file_.trajectory.has_stamps = layout_.format != TrajectoryFormat::kKitti;
  }

  TrajectoryFile Parse(LostPoses lost_poses) {
    poses().reserve(table_.estimated_rows());
    stamps_.reserve(table_.estimated_rows());
    if (!layout_.velocity.empty()) file_.motion.reserve(table_.estimated_rows());
    size_t lost = 0;
    do {
      if (lost_poses == LostPoses::kSkip && IsLost()) {
        ++lost;
      } else {
        ReadRow();
      }
    } while (table_.Next());
    if (poses().empty()) table_.Fail("no row holds a pose.", "Check the recording.");
    if (lost > 0) {
      file_.warnings.push_back({fmt::format("{}: skipped {} without a finite pose.", table_.name(),
                                            CountOf(lost, "row")),
                                "Those times are not scored."});
    }
    JudgeOrientations();
    if (file_.trajectory.has_stamps) ApplyStamps();
    return std::move(file_);
  }

 private:
  std::vector<StampedPose>& poses() { return file_.trajectory.poses; }

  bool IsLost() const {
    const auto is_lost = [&](size_t column) {
      const std::optional<double> number = table_.TryNumber(column);
      return number ? !std::isfinite(*number) : table_.Text(column).empty();
    };
    return std::ranges::any_of(layout_.position, is_lost) ||
           std::ranges::any_of(layout_.quaternion_wxyz, is_lost);
  }

  Eigen::Vector3d Vector(const Columns& columns, size_t first = 0) {
    return {table_.Number(columns[first]), table_.Number(columns[first + 1]),
            table_.Number(columns[first + 2])};
  }

  void ReadRow() {
    StampedPose pose = {std::ssize(poses()), {}};
    if (file_.trajectory.has_stamps) stamps_.push_back(table_.StampAt(layout_.stamp));
    pose.T_w_i.p = Vector(layout_.position);
    if (layout_.format == TrajectoryFormat::kKitti) pose.T_w_i.R = ReadMatrix();
    if (!layout_.quaternion_wxyz.empty()) pose.T_w_i.R = ReadQuaternion();
    poses().push_back(pose);
    if (layout_.velocity.empty()) return;
    VelocityAndBiases& motion = file_.motion.emplace_back();
    motion.v_w_mps = Vector(layout_.velocity);
    if (layout_.biases.empty()) return;
    motion.gyro_bias_radps = Vector(layout_.biases);
    motion.accel_bias_mps2 = Vector(layout_.biases, 3);
  }

  /// Kept as written, as evo keeps it.
  Eigen::Matrix3d ReadMatrix() {
    Eigen::Matrix3d R;
    for (int i = 0; i < 9; ++i) R(i / 3, i % 3) = table_.Number(i + i / 3);
    if (!(R.transpose() * R).isIdentity(0.02) || R.determinant() < 0) {
      table_.Fail("the 12 columns were read as a KITTI pose, but hold no rotation matrix.",
                  "Give a 3x4 matrix row by row, or name the columns in a header.");
    }
    return R;
  }

  Eigen::Matrix3d ReadQuaternion() {
    const double w = table_.Number(layout_.quaternion_wxyz[0]);
    const Eigen::Vector3d xyz = Vector(layout_.quaternion_wxyz, 1);
    const Eigen::Quaterniond q(w, xyz.x(), xyz.y(), xyz.z());
    const double norm = q.norm();
    // Files of positions often fill the quaternion with zeros throughout.
    if (poses().empty()) zero_quaternions_ = norm == 0;
    if (zero_quaternions_ && norm == 0) return Eigen::Matrix3d::Identity();
    if (zero_quaternions_) {
      table_.Fail("the quaternions above this row are zero.", "Remove the rows without a pose.");
    }
    if (std::abs(norm - 1) > 0.1) {
      table_.Fail(fmt::format("the quaternion's length is {:.4g}, not 1, when read as {}.", norm,
                              Name(layout_.format)),
                  "Mend the row, or name the columns in a header such as 't x y z qx qy qz qw'.");
    }
    return q.normalized().toRotationMatrix();
  }

  void JudgeOrientations() {
    const bool given = layout_.format != TrajectoryFormat::kPositions;
    const bool constant =
        zero_quaternions_ ||
        (poses().size() > 1 && std::ranges::all_of(poses(), [&](const StampedPose& pose) {
           return pose.T_w_i.R == poses()[0].T_w_i.R;
         }));
    file_.trajectory.has_orientations = given && !constant;
    if (given && constant) {
      file_.warnings.push_back(
          {table_.name() + ": the orientation never changes, so only positions are used.", ""});
    }
  }

  void ApplyStamps() {
    const std::string& name = table_.name();
    RefuseRoundedStamps(name, stamps_, [&](size_t a, size_t b) {
      return poses()[a].T_w_i.p == poses()[b].T_w_i.p;
    });
    const bool tum = layout_.format == TrajectoryFormat::kTum || table_.delimiter() == kBlanks;
    const StampExpectation expected = {tum ? StampUnit::kSeconds : StampUnit::kNanoseconds, 4,
                                       table_.UnitOf(layout_.stamp)};
    const StampUnit unit =
        stamp_unit_ ? *stamp_unit_ : RecogniseUnit(name, stamps_, expected, file_.warnings);
    file_.stamp_unit = unit;
    for (size_t i = 0; i < stamps_.size(); ++i) {
      poses()[i].t_ns = RequireNanoseconds(name, stamps_[i], unit);
    }
    if (WarnIfUnordered(name, poses(), file_.warnings)) SortByTime();
  }

  void SortByTime() {
    Columns order = ColumnRun(0, poses().size());
    std::ranges::stable_sort(order, {}, [&](size_t i) { return poses()[i].t_ns; });
    const auto reorder = [&](auto& rows) {
      const auto unsorted = rows;
      for (size_t i = 0; i < rows.size(); ++i) rows[i] = unsorted[order[i]];
    };
    reorder(poses());
    reorder(file_.motion);
  }

  TrajectoryFile file_;
  TableReader table_;
  std::optional<StampUnit> stamp_unit_;
  PoseLayout layout_;
  std::vector<Stamp> stamps_;
  bool zero_quaternions_ = false;
};

}  // namespace

TrajectoryFile ReadTrajectoryTable(std::unique_ptr<ByteStream> stream, const TrajectoryHints& hints,
                                   LostPoses lost_poses) {
  return TrajectoryParser(std::move(stream), hints).Parse(lost_poses);
}

}  // namespace dataset
}  // namespace rivio
