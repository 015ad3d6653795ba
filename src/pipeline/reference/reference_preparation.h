#pragma once

#include "dataset/trajectories/ground_truth.h"
#include "evaluation/explanations/glitches.h"
#include "evaluation/explanations/inertial_explanation.h"
#include "rivio/dataset/sequence.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// What takes a sequence's ground truth to sound poses of the IMU, on the IMU's clock, in a local
/// world with z up. It is found before any estimator runs, and the IMU is its only judge.
class ReferencePreparation {
 public:
  /// `given` may be an even sample of the ground truth. Without `adapts`, it corrects only the
  /// world, and warns of the rest. Throws InputError.
  ReferencePreparation(Trajectory given, const SequenceData& data, const SequenceOptions& options,
                       bool adapts);

  /// Takes the given stamps to the IMU's clock.
  const CameraClock& clock() const { return clock_; }
  PositionTrust positions() const { return positions_; }
  /// Those that change or withhold a score.
  const std::vector<Adaptation>& corrections() const { return corrections_; }

  /// Also adds the warnings.
  void Apply(GroundTruth& truth) const;

 private:
  void FindWorld(const Trajectory& given);
  void FindGlitches(Trajectory& poses, const SequenceData& data);
  void FindClock(const Trajectory& poses, const SequenceData& data, const SequenceOptions& options);
  void FindFrames(const Trajectory& poses, const SequenceData& data);
  void FindUp(const ForceFit& forces);
  /// Returns whether the correction is to be made.
  bool Correct(Adaptation correction, const std::string& evidence, const std::string& cure);

  bool adapts_;
  bool is_on_globe_ = false;
  Pose T_local_given_;
  Glitches glitches_;
  CameraClock clock_;
  InertialExplanation frames_;
  Eigen::Matrix3d R_level_local_ = Eigen::Matrix3d::Identity();
  bool has_orientations_;
  PositionTrust positions_ = PositionTrust::kMetric;
  std::vector<Adaptation> corrections_;
  Warnings warnings_;
};

/// For ground truth that is all in memory.
void PrepareReference(const SequenceData& data, const SequenceOptions& options, bool adapts,
                      GroundTruth& truth);

/// Gives another system's estimate the conventions that the rig explains: the camera's frame, the
/// camera's or the reference's clock, and the order of its quaternions. Returns what it changed.
/// Sets `T_b_i` where the poses were those of another body.
std::vector<Adaptation> PrepareEstimate(const SequenceData& data,
                                        const CameraClock& reference_clock, Trajectory& estimate,
                                        Pose& T_b_i);

}  // namespace rivio
