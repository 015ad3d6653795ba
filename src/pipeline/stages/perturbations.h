#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "estimator/estimator.h"
#include "rivio/evaluation/consistency.h"
#include "rivio/pipeline/settings.h"

namespace rivio {

void VisitSettings(PerturbationSettings& settings, SettingVisitor& visitor);

/// An estimator's input, made harder. The draws depend on the seed alone, so every estimator gets
/// the same, and a higher level scales those of a lower one. The estimator is told the true size of
/// all that is added, so that a study measures it and not a wrong tuning.
class Perturbations {
 public:
  Perturbations(const PerturbationSettings& settings, uint64_t seed, EstimatorInput input);
  Perturbations(const Perturbations&) = delete;
  Perturbations& operator=(const Perturbations&) = delete;

  /// It refers to this object, which must outlive the estimator.
  const EstimatorInput& input() const { return input_; }

  /// The result is valid until the next call.
  const TrackedFrame& Apply(const TrackedFrame& frame);

  bool IsDark(int64_t t_ns) const;
  ImuNoise WithAddedNoise(ImuNoise noise) const;

  /// A yaw that is said to be uncertain is also wrong by that much. This takes a true pose, in the
  /// world of the start as it was given, to where the estimator's covariance claims to find it.
  Pose Misaligned(const Pose& truth) const { return T_drawn_w_ * truth; }

  /// The model's own error of an estimate, against the misaligned truth.
  PoseErrorFunction PoseErrorOf(std::shared_ptr<const ErrorModel> model) const;

 private:
  void AddImuNoise();
  void AddStartError();
  void AddYawUncertainty();
  void DeclarePixelNoise();

  PerturbationSettings settings_;
  uint64_t seed_;
  EstimatorInput input_;
  std::vector<ImuSample> imu_;
  double pixel_sigma_px_ = 0;  ///< Of what is added, in the camera's own pixels.
  Pose T_drawn_w_;
  TrackedFrame frame_;
};

}  // namespace rivio
