#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <vector>

#include "estimator/batch_model/factors/factor.h"

namespace rivio::batch {

using KeyframeRows = std::array<int, kNavErrorSize>;

/// The front begins with rows that are no variables, and that elimination carries along: the
/// gradient of the factors of each period, and the weights of the positions in the path's scale.
inline constexpr int kPeriods = 10;
inline constexpr int kScaleRow = kPeriods;
/// Then come the landmark that is being eliminated, and the rig. Each begins a tile.
inline constexpr int kPointRow = dense::RoundUp(kScaleRow + 1, dense::kColumnTile);
inline constexpr int kRigRow = kPointRow + dense::kColumnTile;

/// The other rows of the front: two keyframes' motions, and then poses.
class FrontLayout {
 public:
  FrontLayout(const Graph& graph, int rig_size)
      : motions_(dense::RoundUp(kRigRow + rig_size, 2)), pose_rows_(graph.keyframes.size()) {
    const int count = static_cast<int>(graph.keyframes.size());
    std::vector<int> reached_at(count);
    for (int k = 1; k < count; ++k) reached_at[k] = k - 1;
    for (const Landmark& landmark : graph.landmarks) {
      for (const Measurement& each : landmark.measurements)
        reached_at[each.keyframe] = std::min(reached_at[each.keyframe], landmark.anchor());
    }
    std::vector<std::vector<int>> reached(count);
    for (int k = 0; k < count; ++k) reached[reached_at[k]].push_back(k);
    std::set<int> used;
    for (int k = 0; k < count; ++k) {
      int row = motions_ + 2 * kMotionSize;
      for (const int keyframe : reached[k]) {
        while (!used.insert(row).second) row += kPoseSize;
        pose_rows_[keyframe] = row;
      }
      sizes_.push_back(dense::RoundUp(*used.rbegin() + kPoseSize, dense::kRowTile));
      used.erase(pose_rows_[k]);
    }
  }

  int RowOf(const Variable& variable) const {
    using Kind = Variable::Kind;
    if (variable.kind == Kind::kPose) return pose_rows_[variable.index];
    if (variable.kind == Kind::kMotion) return motions_ + kMotionSize * (variable.index % 2);
    return variable.kind == Kind::kLandmark ? kPointRow : kRigRow + variable.index;
  }

  KeyframeRows RowsOf(int keyframe) const {
    KeyframeRows rows{};
    std::iota(rows.begin(), rows.begin() + kPoseSize, RowOf(Variable::PoseOf(keyframe)));
    std::iota(rows.begin() + kPoseSize, rows.end(), RowOf(Variable::MotionOf(keyframe)));
    return rows;
  }

  /// How many rows are in use when the keyframe is eliminated.
  int SizeAt(int keyframe) const { return sizes_[keyframe]; }
  int largest_size() const { return std::ranges::max(sizes_); }

 private:
  static constexpr int kPoseSize = 6;
  static constexpr int kMotionSize = 9;

  int motions_;
  std::vector<int> pose_rows_;
  std::vector<int> sizes_;
};

}  // namespace rivio::batch
