#pragma once

#include <cstdint>
#include <optional>

#include "rivio/estimator/options.h"
#include "rivio/estimator/registry.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// A frame a at the first camera of one clone, whose z axis pointed at the landmark when it was
/// chosen. It is fixed to the camera and not to the IMU: a change of the extrinsics that no image
/// can see then leaves every landmark's coordinates alone, whatever its depth is believed to be.
struct Anchor {
  int clone = 0;
  Eigen::Matrix3d R_c_a;
};

/// What a landmark's observations have shown of its track.
struct LandmarkHistory {
  double sigma_px = 1;  ///< Of its observations.
  int misses = 0;       ///< Frames in a row in which no observation of it passed the gate.
  /// The recent mean of each camera's residuals after the update, over `sigma_px`.
  Eigen::Matrix<double, 2, kMaxCameras> slide = decltype(slide)::Zero();
  bool is_sampled = false;  ///< Whether its innovations are recorded, which takes time.
  /// The first camera's last normalised innovation, if it was measured in the last frame.
  std::optional<Eigen::Vector2d> innovation = std::nullopt;
};

/// A point in the filter's state.
struct Landmark {
  int64_t track_id = 0;
  /// World coordinates or, with an anchor, (x/z, y/z, log z) in frame a. No motion of the world
  /// changes the latter, so propagation leaves them alone under every error model.
  /// The logarithm makes a change of scale the same error at every depth. With 1/z, each correction
  /// of a depth would tell the filter something false about scale, which no camera can see.
  Eigen::Vector3d coordinates = Eigen::Vector3d::Zero();
  std::optional<Anchor> anchor;
  LandmarkHistory history = {};
};

inline bool AnchorsLandmarks(const EstimatorOptions& options, FeatureUse use) {
  return use == FeatureUse::kMultiState || options.anchor_ekf_landmarks;
}

}  // namespace rivio
