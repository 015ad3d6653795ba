#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

namespace rivio {

/// What a filter made of one frame. It is there to be shown, and no estimate depends on it.
struct UpdateLog {
  struct TrackFate {
    int64_t track_id = 0;
    bool used = false;  ///< Or else rejected.
  };

  /// In the first camera, whether or not it passed the gate: what was seen, less what was expected.
  struct Residual {
    Eigen::Vector2d pixel;
    Eigen::Vector2d residual_px;
  };

  bool updated = false;
  bool stationary = false;
  std::vector<TrackFate> fates;
  std::vector<Residual> residuals;

  void Clear() {
    updated = stationary = false;
    fates.clear();
    residuals.clear();
  }
};

}  // namespace rivio
