#include "dataset/trajectories/trajectory_table.h"

#include <Eigen/Geometry>
#include <array>
#include <numeric>

#include "dataset/tables/table_reader.h"
#include "dataset/tables/time_order.h"
#include "dataset/trajectories/pose_layout.h"
#include "geometry/geodesy.h"
#include "rivio/geometry/so3.h"

namespace rivio {

std::string_view Name(TrajectoryFormat format) {
  constexpr std::array<std::string_view, 4> kNames = {"tum", "euroc", "kitti", "positions"};
  return kNames.at(static_cast<size_t>(format));
}

namespace dataset {
namespace {

class TrajectoryParser {
 public:
  TrajectoryParser(std::unique_ptr<ByteStream> stream, const TrajectoryHints& hints,
                   TrajectoryRole role)
      : table_(std::move(stream), file_.warnings), stamp_unit_(hints.stamp_unit), role_(role) {
    layout_ = FindPoseLayout(table_, hints.format, file_.warnings);
    if (hints.poses_only) layout_.velocity = layout_.biases = {};
    if (!hints.covariances) layout_.covariance = {};
    if (layout_.covariance.size() != kRosCovarianceNumbers)
      file_.covariance_frame = CovarianceFrame::kBody;
    file_.format = layout_.format;
    file_.has_biases = !layout_.biases.empty();
    file_.trajectory.has_stamps = layout_.stamp.has_value();
  }

  TrajectoryFile Parse() {
    poses().reserve(table_.estimated_rows());
    stamps_.reserve(table_.estimated_rows());
    if (!layout_.velocity.empty()) file_.motion.reserve(table_.estimated_rows());
    size_t rows = 0;
    std::string first_lost;
    do {
      ++rows;
      // Without stamps, rows are matched by their number, so none may be left out.
      if (!layout_.stamp || !IsLost()) {
        ReadRow();
      } else if (first_lost.empty()) {
        first_lost = fmt::format("{}:{}", table_.name(), table_.line_number());
      }
    } while (table_.Next());
    if (poses().empty()) table_.Fail("no row holds a pose.", "Check the recording.");
    if (rows > poses().size()) {
      file_.warnings.push_back(
          {fmt::format("{}: skipped {} without a finite pose, of which this is the first.",
                       first_lost, CountOf(rows - poses().size(), "row")),
           "Those times are not scored."});
    }
    JudgeOrientations();
    if (layout_.geodetic) PlaceOnGlobe();
    if (layout_.stamp) ApplyStamps(*layout_.stamp);
    return std::move(file_);
  }

 private:
  std::vector<StampedPose>& poses() { return file_.trajectory.poses; }

  /// Each has an item for every pose, or none.
  void ForEachListOfRows(const auto& visit) {
    visit(poses());
    visit(file_.motion);
    visit(file_.covariances);
  }

  void ReadCovariance() {
    std::vector<double> numbers;
    for (const size_t column : layout_.covariance)
      numbers.push_back(table_.TryNumber(column).value_or(NAN));
    file_.covariances.push_back(CovarianceOf(numbers));
  }

  bool HasZeroQuaternion() const {
    return !layout_.quaternion_wxyz.empty() &&
           std::ranges::all_of(layout_.quaternion_wxyz,
                               [&](size_t column) { return table_.TryNumber(column) == 0.0; });
  }

  bool IsLost() const {
    const auto is_lost = [&](size_t column) {
      const std::optional<double> number = table_.TryNumber(column);
      return number ? !std::isfinite(*number) : table_.Text(column).empty();
    };
    // A satellite receiver without a fix writes zeros.
    const bool no_fix = layout_.geodetic && table_.TryNumber(layout_.position[0]) == 0.0 &&
                        table_.TryNumber(layout_.position[1]) == 0.0;
    return no_fix || (has_rotation_ && HasZeroQuaternion()) ||
           std::ranges::any_of(layout_.position, is_lost) ||
           std::ranges::any_of(layout_.rotation_by_rows, is_lost) ||
           std::ranges::any_of(layout_.quaternion_wxyz, is_lost);
  }

  Eigen::Vector3d Vector(const Columns& columns, size_t first = 0) {
    return {table_.Number(columns[first]), table_.Number(columns[first + 1]),
            table_.Number(columns[first + 2])};
  }

  void ReadRow() {
    // Files of positions often fill the quaternion with zeros throughout. Those of poses do so only
    // while the body is lost, which it may be from the start.
    if (!has_rotation_ && !layout_.quaternion_wxyz.empty() && !HasZeroQuaternion()) {
      has_rotation_ = true;
      stamps_.clear();
      ForEachListOfRows([](auto& rows) { rows.clear(); });
    }
    StampedPose pose = {std::ssize(poses()), {}};
    if (layout_.stamp) stamps_.push_back(table_.StampAt(*layout_.stamp));
    pose.T_w_i.p = layout_.geodetic ? ReadGeodetic() : Vector(layout_.position);
    if (!layout_.rotation_by_rows.empty()) pose.T_w_i.R = ReadMatrix();
    if (has_rotation_) pose.T_w_i.R = ReadQuaternion();
    poses().push_back(pose);
    if (!layout_.covariance.empty()) ReadCovariance();
    if (layout_.velocity.empty()) return;
    VelocityAndBiases& motion = file_.motion.emplace_back();
    motion.v_w_mps = Vector(layout_.velocity);
    if (layout_.biases.empty()) return;
    motion.gyro_bias_radps = Vector(layout_.biases);
    motion.accel_bias_mps2 = Vector(layout_.biases, 3);
  }

  Eigen::Vector3d ReadGeodetic() {
    const Eigen::Vector3d given = Vector(layout_.position);
    const double scale =
        table_.UnitOf(layout_.position[0]).starts_with("rad") ? kDegreesPerRadian : 1;
    Eigen::Vector3d p_e_m = EarthCentredOf(scale * given.x(), scale * given.y(), given.z());
    if (std::abs(scale * given.x()) > 90 || std::abs(scale * given.y()) > 360 ||
        !IsNearEarthSurface(p_e_m)) {
      table_.Fail(fmt::format("latitude {}, longitude {} and height {} are no place on Earth.",
                              given.x(), given.y(), given.z()),
                  "Give decimal degrees and metres.");
    }
    return p_e_m;
  }

  /// Orientations beside a latitude and a longitude are taken from east, north and up.
  void PlaceOnGlobe() {
    if (file_.trajectory.has_orientations) {
      for (StampedPose& pose : poses()) pose.T_w_i.R = EastNorthUpAt(pose.T_w_i.p).R * pose.T_w_i.R;
    }
    KeepClearOfMapCoordinates(poses());
    file_.warnings.push_back(
        {table_.name() + ": latitude, longitude and height are converted to metres (WGS 84).", ""});
  }

  /// Kept as written, as evo keeps it.
  Eigen::Matrix3d ReadMatrix() {
    Eigen::Matrix3d R;
    for (int i = 0; i < 9; ++i) R(i / 3, i % 3) = table_.Number(layout_.rotation_by_rows[i]);
    if (!IsNearlyRotation(R)) {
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
        (!layout_.quaternion_wxyz.empty() && !has_rotation_) ||
        (poses().size() > 1 && std::ranges::all_of(poses(), [&](const StampedPose& pose) {
           return pose.T_w_i.R == poses()[0].T_w_i.R;
         }));
    file_.trajectory.has_orientations = given && !constant;
    if (given && constant) {
      file_.warnings.push_back(
          {table_.name() + ": the orientation never changes, so only positions are used.", ""});
    }
  }

  void ApplyStamps(size_t column) {
    const std::string& name = table_.name();
    RefuseRoundedStamps(name, stamps_, [&](size_t a, size_t b) {
      return poses()[a].T_w_i.p == poses()[b].T_w_i.p;
    });
    const bool tum = layout_.format == TrajectoryFormat::kTum || table_.delimiter() == kBlanks;
    const StampExpectation expected = {tum ? StampUnit::kSeconds : StampUnit::kNanoseconds, 4,
                                       table_.UnitOf(column)};
    const StampUnit unit =
        stamp_unit_ ? *stamp_unit_ : RecogniseUnit(name, stamps_, expected, file_.warnings);
    file_.stamp_unit = unit;
    for (size_t i = 0; i < stamps_.size(); ++i) {
      poses()[i].t_ns = RequireNanoseconds(name, stamps_[i], unit);
    }
    if (role_ == TrajectoryRole::kGroundTruth) {
      UndoClockStepsOfRows(name, poses(), file_.warnings);
    } else {
      KeepLatestRun();
    }
    if (WarnIfUnordered(name, poses(), file_.warnings)) SortByTime();
  }

  /// A new run goes back over most of the last one's time. Rows that are merely out of order do
  /// not.
  void KeepLatestRun() {
    constexpr size_t kFewestPoses = 10;
    size_t first = 0;
    size_t runs = 1;
    for (size_t i = 1; i < poses().size(); ++i) {
      if (poses()[i].t_ns >= poses()[i - 1].t_ns) continue;
      const int64_t middle_ns = std::midpoint(poses()[first].t_ns, poses()[i - 1].t_ns);
      const auto end = std::ranges::is_sorted_until(poses().begin() + static_cast<ptrdiff_t>(i),
                                                    poses().end(), {}, &StampedPose::t_ns);
      const bool is_run = i - first >= kFewestPoses &&
                          end - poses().begin() >= static_cast<ptrdiff_t>(i + kFewestPoses) &&
                          poses()[i].t_ns < middle_ns && end[-1].t_ns > poses()[first].t_ns;
      if (!is_run) return;
      first = i;
      ++runs;
    }
    if (runs == 1) return;
    file_.warnings.push_back(
        {fmt::format("{}: it holds {} runs, one appended to the other. The latest, of {}, is used, "
                     "and the {} before it left out.",
                     table_.name(), runs, CountOf(poses().size() - first, "pose"),
                     CountOf(first, "pose")),
         "Delete the file before each run."});
    ForEachListOfRows([first](auto& rows) {
      if (!rows.empty()) rows.erase(rows.begin(), rows.begin() + static_cast<ptrdiff_t>(first));
    });
  }

  void SortByTime() {
    const std::vector<size_t> order = TimeOrder(StampsOf(poses()));
    ForEachListOfRows([&](auto& rows) {
      const auto unsorted = rows;
      for (size_t i = 0; i < rows.size(); ++i) rows[i] = unsorted[order[i]];
    });
  }

  TrajectoryFile file_;
  TableReader table_;
  std::optional<StampUnit> stamp_unit_;
  TrajectoryRole role_;
  PoseLayout layout_;
  std::vector<Stamp> stamps_;
  bool has_rotation_ = false;  ///< Whether any quaternion so far is not zero.
};

}  // namespace

TrajectoryFile ReadTrajectoryTable(std::unique_ptr<ByteStream> stream, const TrajectoryHints& hints,
                                   TrajectoryRole role) {
  return TrajectoryParser(std::move(stream), hints, role).Parse();
}

}  // namespace dataset
}  // namespace rivio
