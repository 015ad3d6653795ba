#pragma once

#include <filesystem>
#include <span>

#include "common/files/spool.h"
#include "dataset/trajectories/ground_truth.h"
#include "rivio/dataset/sequence.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// Ground truth that waits on disk until the frames are known. At 200 Hz, it would otherwise be the
/// largest thing in a long run's memory.
class ParkedTruth {
 public:
  ParkedTruth(GroundTruth truth, const std::filesystem::path& scratch_folder);

  int64_t poses_in_file() const { return static_cast<int64_t>(poses_.size()); }
  const ReferenceNoise& scatter() const { return scatter_; }

  GroundTruth Whole() const;
  /// Evenly spread, and all of them unless they are very many.
  Trajectory Sample() const;

  /// Fewer poses that interpolate to the same values at the frames, have the same holes, and give
  /// the same start. `clock` takes a pose's stamp to the frames' clock.
  GroundTruth ThinnedFor(std::span<const FrameInfo> frames, const CameraClock& clock) const;

 private:
  GroundTruth Selected(const std::vector<bool>& is_wanted) const;

  ReferenceNoise scatter_;
  Spool<StampedPose> poses_;
  Spool<VelocityAndBiases> motion_;
  GroundTruth rest_;  ///< With neither of those.
};

}  // namespace rivio
