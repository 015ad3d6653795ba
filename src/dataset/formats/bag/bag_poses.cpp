#include "dataset/formats/bag/bag_poses.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <map>

#include "common/text/strings.h"
#include "dataset/formats/bag/bag_files.h"
#include "dataset/formats/bag/topic_choice.h"
#include "dataset/input_limits.h"
#include "dataset/tables/time_order.h"
#include "geometry/geodesy.h"

namespace rivio::dataset {
namespace {

bool HasRotation(const MessageValues& values) {
  return std::abs(Eigen::Quaterniond(&values[3]).norm() - 1) <= 0.1;
}

/// Nothing for NaN, and for a quaternion that is wanted and is no rotation.
std::optional<Pose> PoseOfValues(const MessageValues& values, bool with_rotation = true) {
  Pose pose;
  pose.p = Eigen::Vector3d(values.data());
  if (!(pose.p.norm() <= kMaxTableNumber) || (with_rotation && !HasRotation(values)))
    return std::nullopt;
  if (with_rotation) pose.R = Eigen::Quaterniond(&values[3]).normalized().toRotationMatrix();
  return pose;
}

bool IsStatic(const Topic& topic) {
  if (!topic.is_frame_pair || topic.values.empty()) return false;
  return Contains(topic.name, "tf_static:") ||
         std::equal(topic.values.begin() + 1, topic.values.end(), topic.values.begin());
}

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
    if (pose.p.norm() <= kMaxTableNumber) trajectory.poses.push_back({topic.stamps_ns[i], pose});
  }
  if (!trajectory.poses.empty()) KeepClearOfMapCoordinates(trajectory.poses);
  return trajectory;
}

Trajectory TrajectoryOfPoses(const std::string& name, const Topic& topic, LostPoses lost_poses) {
  Trajectory trajectory;
  std::vector<StampedPose>& poses = trajectory.poses;
  // A source of positions may fill the quaternion with anything.
  const bool has_rotations = std::any_of(topic.values.begin(), topic.values.end(), HasRotation);
  bool turns = false;
  for (size_t i = 0; i < topic.values.size(); ++i) {
    if (const std::optional<Pose> pose = PoseOfValues(topic.values[i], has_rotations)) {
      poses.push_back({topic.stamps_ns[i], *pose});
      turns |= pose->R != poses[0].T_w_i.R;
    } else if (lost_poses == LostPoses::kRefuse) {
      throw DatasetError(
          fmt::format("{}: message {} is not finite, or its quaternion's length is not 1.", name,
                      i + 1),
          "Mend what publishes it.");
    }
  }
  trajectory.has_orientations = has_rotations && (turns || poses.size() == 1);
  return trajectory;
}

}  // namespace

TrajectoryFile TrajectoryOfTopic(const BagIndex& bag, const Topic& topic, LostPoses lost_poses) {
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
  file.trajectory = topic.kind == MessageKind::kSatelliteFix
                        ? TrajectoryOfFixes(topic)
                        : TrajectoryOfPoses(name, topic, lost_poses);
  std::vector<StampedPose>& poses = file.trajectory.poses;
  if (poses.empty()) throw DatasetError(name + ": no message holds a pose.", "Name another topic.");
  if (const size_t lost = topic.values.size() - poses.size(); lost > 0) {
    file.warnings.push_back(
        {fmt::format("{}: skipped {} without a pose.", name, CountOf(lost, "message")), ""});
  }
  if (lost_poses == LostPoses::kSkip) UndoClockStepsOfRows(name, poses, file.warnings);
  SortByTime(name, poses, file.warnings);
  if (!of_points && !file.trajectory.has_orientations) {
    file.warnings.push_back({name + ": the orientation never changes, or is no unit quaternion, so "
                                    "only positions are used.",
                             ""});
  }
  return file;
}

std::optional<TrajectoryFile> ReadBagTrajectory(const std::filesystem::path& path,
                                                LostPoses lost_poses) {
  const auto [location, topic] = SplitTopic(path);
  std::vector<std::filesystem::path> files = FilesOfBag(location);
  if (files.empty()) files = FilesOfSplitBag(location);
  if (files.empty()) return std::nullopt;
  const auto bag = OpenBagIndex(Printable(location.string()), files);
  TrajectoryFile file = TrajectoryOfTopic(*bag, ChooseTrajectory(*bag, topic), lost_poses);
  file.warnings.insert(file.warnings.begin(), bag->warnings.begin(), bag->warnings.end());
  return file;
}

std::optional<Pose> FindStaticTransform(const BagIndex& bag, const std::string& a,
                                        const std::string& b) {
  if (a == b) return std::nullopt;
  std::map<std::string, const Topic*> link_of_child;
  for (const Topic& topic : bag.topics) {
    if (IsStatic(topic)) link_of_child[topic.child_frame] = &topic;
  }
  // The frame's pose in each of its ancestors.
  const auto climb = [&](std::string frame) {
    std::map<std::string, Pose> poses;
    for (Pose T; poses.emplace(frame, T).second;) {
      const auto link = link_of_child.find(frame);
      const auto T_parent =
          link != link_of_child.end() ? PoseOfValues(link->second->values.back()) : std::nullopt;
      if (!T_parent) break;
      T = *T_parent * T;
      frame = link->second->frame;
    }
    return poses;
  };
  const std::map<std::string, Pose> of_b = climb(b);
  for (const auto& [ancestor, T_ancestor_a] : climb(a)) {
    if (const auto shared = of_b.find(ancestor); shared != of_b.end())
      return T_ancestor_a.Inverse() * shared->second;
  }
  return std::nullopt;
}

}  // namespace rivio::dataset
