#include "dataset/formats/bag/transforms.h"

#include <Eigen/Geometry>
#include <map>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "geometry/pose_timeline.h"

namespace rivio::dataset {
namespace {

bool IsStatic(const Topic& topic) {
  if (!topic.is_frame_pair || topic.values.empty()) return false;
  return Contains(topic.name, "tf_static:") ||
         std::equal(topic.values.begin() + 1, topic.values.end(), topic.values.begin());
}

/// From the pair's second frame up to its first.
std::vector<const Topic*> LinksOf(const BagIndex& bag, const std::string& name) {
  std::map<std::string, const Topic*> link_of_child;
  for (const Topic& topic : bag.topics) {
    if (topic.name == name) return {};
    if (topic.is_frame_pair) link_of_child[topic.child_frame] = &topic;
  }
  const size_t colon = name.find(':');
  const size_t dot = name.find('.', colon);
  if (colon == std::string::npos || dot == std::string::npos) return {};
  const std::string root = name.substr(colon + 1, dot - colon - 1);
  std::vector<const Topic*> links;
  for (std::string frame = name.substr(dot + 1); frame != root; frame = links.back()->frame) {
    const auto link = link_of_child.extract(frame);
    if (!link) return {};
    links.push_back(link.mapped());
  }
  return links;
}

std::vector<StampedPose> PosesOfLink(const Topic& link) {
  std::vector<StampedPose> poses;
  for (size_t i = 0; i < link.values.size(); ++i) {
    if (const std::optional<Pose> pose = PoseOfValues(link.values[i]))
      poses.push_back({link.stamps_ns[i], *pose});
  }
  std::ranges::stable_sort(poses, {}, &StampedPose::t_ns);
  return poses;
}

}  // namespace

bool HasRotation(const MessageValues& values) {
  return std::abs(Eigen::Quaterniond(&values[3]).norm() - 1) <= 0.1;
}

std::optional<Pose> PoseOfValues(const MessageValues& values, bool with_rotation) {
  Pose pose;
  pose.p = Eigen::Vector3d(values.data());
  if (!(pose.p.norm() <= kMaxTableNumber) || (with_rotation && !HasRotation(values)))
    return std::nullopt;
  if (with_rotation) pose.R = Eigen::Quaterniond(&values[3]).normalized().toRotationMatrix();
  return pose;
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

std::optional<Topic> ChainTransforms(const BagIndex& bag, const std::string& name) {
  const std::vector<const Topic*> links = LinksOf(bag, name);
  if (links.empty()) return std::nullopt;
  const Topic& busiest =
      **std::ranges::max_element(links, {}, [](const Topic* link) { return link->values.size(); });
  std::vector<StampedPose> chained = PosesOfLink(busiest);
  for (StampedPose& pose : chained) pose.T_w_i = {};
  Topic topic = busiest;
  for (const Topic* link : links) {
    const std::vector<StampedPose> poses = PosesOfLink(*link);
    if (poses.empty()) return std::nullopt;
    const PoseTimeline timeline(poses);
    if (!IsStatic(*link))
      std::erase_if(chained, [&](const StampedPose& pose) {
        return pose.t_ns < poses.front().t_ns || pose.t_ns > poses.back().t_ns;
      });
    for (StampedPose& pose : chained) pose.T_w_i = timeline.At(pose.t_ns) * pose.T_w_i;
    topic.overflowed |= link->overflowed;
  }
  topic.name = name;
  topic.stamps_ns.clear();
  topic.values.clear();
  for (const auto& [t_ns, T] : chained) {
    const Eigen::Quaterniond q(T.R);
    topic.stamps_ns.push_back(t_ns);
    topic.values.push_back({T.p.x(), T.p.y(), T.p.z(), q.x(), q.y(), q.z(), q.w()});
  }
  return topic;
}

}  // namespace rivio::dataset
