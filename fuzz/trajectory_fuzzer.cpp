#include <algorithm>

#include "dataset/trajectories/trajectory_table.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

void FuzzOne(std::string_view input) {
  const TrajectoryFile file = ReadTrajectoryTable(
      std::make_unique<MemoryStream>("poses", input), {},
      input.size() % 2 == 0 ? TrajectoryRole::kGroundTruth : TrajectoryRole::kEstimate);
  const std::vector<StampedPose>& poses = file.trajectory.poses;
  Require(!poses.empty() && std::ranges::is_sorted(poses, {}, &StampedPose::t_ns),
          "poses are sorted");
  Require(file.motion.empty() || file.motion.size() == poses.size(), "each pose has a velocity");
  for (const StampedPose& pose : poses) {
    Require(pose.T_w_i.R.isUnitary(0.05) && pose.T_w_i.p.allFinite(), "poses are rigid and finite");
  }
}
