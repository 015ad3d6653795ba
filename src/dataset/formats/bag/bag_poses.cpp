#include "dataset/formats/bag/bag_poses.h"

#include <fmt/core.h>

#include "common/text/strings.h"
#include "dataset/formats/bag/bag_files.h"
#include "dataset/formats/bag/topic_choice.h"
#include "dataset/formats/bag/transforms.h"
#include "dataset/input_limits.h"
#include "dataset/tables/time_order.h"
#include "dataset/trajectories/pose_layout.h"
#include "geometry/geodesy.h"

namespace rivio::dataset {
namespace {

/// A receiver may have no fix, or no altitude, and neither is a fault. Fixes without an altitude
/// are used only where most are so.
Trajectory TrajectoryOfFixes(const Topic& topic) {
  const auto count_with = [&](size_t value) {
    return std::ranges::count_if(
        topic.values, [&](const MessageValues& fix) { return std::isfinite(fix[value]); });
  };
  Trajectory trajectory;
  trajectory.has_orientations = false;
  trajectory.has_heights = 2 * count_with(2) >= count_with(0);
  for (size_t i = 0; i < topic.values.size(); ++i) {
    const MessageValues& fix = topic.values[i];
    Pose pose;
    pose.p = EarthCentredOf(fix[0], fix[1], trajectory.has_heights ? fix[2] : 0);
    // Some drivers write zeros and set no status.
    if (pose.p.norm() <= kMaxTableNumber && (fix[0] != 0 || fix[1] != 0))
      trajectory.poses.push_back({topic.stamps_ns[i], pose});
  }
  if (!trajectory.poses.empty()) KeepClearOfMapCoordinates(trajectory.poses);
  return trajectory;
}

Trajectory TrajectoryOfPoses(const Topic& topic) {
  Trajectory trajectory;
  std::vector<StampedPose>& poses = trajectory.poses;
  // A source of positions may fill the quaternion with anything.
  const bool has_rotations = std::any_of(topic.values.begin(), topic.values.end(), HasRotation);
  bool turns = false;
  for (size_t i = 0; i < topic.values.size(); ++i) {
    if (const std::optional<Pose> pose = PoseOfValues(topic.values[i], has_rotations)) {
      poses.push_back({topic.stamps_ns[i], *pose});
      turns |= pose->R != poses[0].T_w_i.R;
    }
  }
  trajectory.has_orientations = has_rotations && (turns || poses.size() == 1);
  return trajectory;
}

/// For the poses that TrajectoryOfTopic gives of an estimate with orientations.
std::vector<Matrix6d> CovariancesOf(const Topic& topic) {
  std::vector<Matrix6d> covariances;
  const std::vector<int64_t> stamps_ns(topic.stamps_ns.begin(), topic.stamps_ns.end());
  for (const size_t i : TimeOrder(stamps_ns)) {
    if (!PoseOfValues(topic.values[i], true)) continue;
    const PoseCovariance& given = topic.covariances.at(i);
    covariances.push_back(CovarianceOf(std::vector<double>(given.begin(), given.end())));
  }
  return covariances;
}

}  // namespace

TrajectoryFile TrajectoryOfTopic(const BagIndex& bag, const Topic& topic, TrajectoryRole role) {
  const std::string name = bag.Describe(topic);
  if (topic.overflowed) {
    ThrowBagLimit(
        name, fmt::format("the bag has more transforms than the limit of {}", kMaxBagTransforms));
  }
  const bool of_points =
      topic.kind == MessageKind::kPoint || topic.kind == MessageKind::kSatelliteFix;
  TrajectoryFile file;
  file.format = of_points ? TrajectoryFormat::kPositions : TrajectoryFormat::kTum;
  file.stamp_unit = StampUnit::kNanoseconds;
  bag.WarnOfFaults(topic, file.warnings);
  file.trajectory = topic.kind == MessageKind::kSatelliteFix ? TrajectoryOfFixes(topic)
                                                             : TrajectoryOfPoses(topic);
  std::vector<StampedPose>& poses = file.trajectory.poses;
  if (poses.empty()) throw DatasetError(name + ": no message holds a pose.", "Name another topic.");
  if (const size_t lost = topic.values.size() - poses.size(); lost > 0) {
    file.warnings.push_back(
        {fmt::format("{}: skipped {} without a pose.", name, CountOf(lost, "message")), ""});
  }
  if (role == TrajectoryRole::kGroundTruth) UndoClockStepsOfRows(name, poses, file.warnings);
  SortByTime(name, poses, file.warnings);
  if (!of_points && !file.trajectory.has_orientations) {
    file.warnings.push_back({name + ": the orientation never changes, or is no unit quaternion, so "
                                    "only positions are used.",
                             ""});
  }
  return file;
}

std::optional<TrajectoryFile> ReadBagTrajectory(const std::filesystem::path& path,
                                                TrajectoryRole role, bool covariances) {
  const auto [location, topic] = SplitTopic(path);
  std::vector<std::filesystem::path> files = FilesOfBag(location);
  if (files.empty()) files = FilesOfSplitBag(location);
  if (files.empty()) return std::nullopt;
  const auto bag = OpenBagIndex(Printable(location.string()), files);
  const std::optional<Topic> chained = ChainTransforms(*bag, topic);
  const Topic& chosen = chained ? *chained : ChooseTrajectory(*bag, topic);
  TrajectoryFile file = TrajectoryOfTopic(*bag, chosen, role);
  if (covariances && chosen.has_covariances && file.trajectory.has_orientations) {
    const BagIndex again = ScanBag(bag->name, files, chosen.name);
    file.covariances = CovariancesOf(ChooseTrajectory(again, topic));
  }
  file.warnings.insert(file.warnings.begin(), bag->warnings.begin(), bag->warnings.end());
  return file;
}

}  // namespace rivio::dataset
