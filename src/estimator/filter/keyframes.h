#pragma once

#include "estimator/filter/filter_state.h"

namespace rivio {

/// Chooses the frames whose poses stay in the window. Passing over those that add little parallax
/// lets a window of few poses span a long baseline, and keep it through a hover or a stop.
class KeyframeChooser {
 public:
  KeyframeChooser(const Rig& rig, const EstimatorOptions& options);

  /// Takes each frame after propagation, before it is cloned.
  bool IsKeyframe(const TrackedFrame& frame, const FilterState& state);

 private:
  bool ViewHasChanged(const TrackedFrame& frame, const FilterState& state);

  int interval_;
  double min_parallax_px_;
  int frames_since_ = 0;
  TrackedFrame last_;
  std::vector<double> parallaxes_rad2_;
};

}  // namespace rivio
