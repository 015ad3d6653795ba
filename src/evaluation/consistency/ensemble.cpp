#include "rivio/evaluation/ensemble.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rivio {

EnsembleAccumulator::EnsembleAccumulator(std::vector<double> frame_times_s)
    : frame_times_s_(std::move(frame_times_s)), sums_(frame_times_s_.size()) {}

void EnsembleAccumulator::Sums::Add(const PoseConsistency& pose) {
  ++poses;
  orientation_deg2 += pose.rotation_error_deg.squaredNorm();
  position_m2 += pose.position_error_m.squaredNorm();
  if (!pose.nees) return;
  ++poses_with_nees;
  nees_orientation += pose.nees->orientation;
  nees_position += pose.nees->position;
  nees_pose += pose.nees->pose;
}

void EnsembleAccumulator::AddRun(std::span<const PoseConsistency> run) {
  Sums whole_run;
  for (size_t i = 0; i < std::min(run.size(), sums_.size()); ++i) {
    sums_[i].Add(run[i]);
    whole_run.Add(run[i]);
  }
  per_run_.push_back(Mean({&whole_run, 1}));
}

std::optional<EnsembleSummary> EnsembleAccumulator::Mean(std::span<const Sums> parts) {
  Sums total;
  for (const Sums& sums : parts) {
    total.poses += sums.poses;
    total.poses_with_nees += sums.poses_with_nees;
    total.nees_orientation += sums.nees_orientation;
    total.nees_position += sums.nees_position;
    total.nees_pose += sums.nees_pose;
    total.orientation_deg2 += sums.orientation_deg2;
    total.position_m2 += sums.position_m2;
  }
  if (total.poses_with_nees == 0) return std::nullopt;
  return EnsembleSummary{
      total.nees_orientation / total.poses_with_nees, total.nees_pose / total.poses_with_nees,
      std::sqrt(total.orientation_deg2 / total.poses), std::sqrt(total.position_m2 / total.poses),
      total.nees_position / total.poses_with_nees};
}

FilterEnsemble EnsembleAccumulator::Result() const {
  constexpr size_t kMaxPoints = 200;
  const size_t frames = sums_.size();
  const size_t quarter = (frames + 3) / 4;
  FilterEnsemble result;
  result.overall = Mean(sums_);
  result.first_quarter = Mean(std::span(sums_).first(quarter));
  result.last_quarter = Mean(std::span(sums_).last(quarter));
  result.per_run = per_run_;
  const size_t points = std::min(frames, kMaxPoints);
  for (size_t point = 1; point <= points; ++point) {
    const size_t frame = point * frames / points - 1;
    if (const std::optional<EnsembleSummary> mean = Mean({&sums_[frame], 1})) {
      result.over_time.push_back({frame_times_s_[frame], *mean});
    }
  }
  return result;
}

}  // namespace rivio
