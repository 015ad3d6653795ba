#pragma once

#include <optional>

#include "estimator/filter/filter_state.h"

namespace rivio {

/// A feature in one camera of one clone.
struct CloneObservation {
  int clone = 0;
  int camera = 0;
  Eigen::Vector2d pixel;
  Eigen::Vector3d ray_c;  ///< Of unit length.
};

struct LinearisedPixel {
  SparseRows* jacobian;  ///< The new rows, with the point held still.
  Eigen::Matrix<double, 2, 3> d_point;
};

/// Appends to `batch` the two rows of a pixel that shows `point_w`. Appends nothing, and returns
/// nothing, if the camera cannot see the point.
std::optional<LinearisedPixel> LinearisePixel(const FilterState& state, int clone, int camera,
                                              const Eigen::Vector2d& pixel, double sigma_px,
                                              const Eigen::Vector3d& point_w,
                                              MeasurementBatch& batch);

/// A landmark's world point, and its derivatives by the parts of the error that move it.
struct LinearisedPoint {
  Eigen::Vector3d point_w;
  Eigen::Matrix3d d_coordinates;
  int pose_column = 0;  ///< The anchor's clone, or the IMU for a world landmark.
  Eigen::Matrix<double, 3, 6> d_pose;
  int extrinsics_column = StateLayout::kAbsent;  ///< Of the anchor's camera.
  Eigen::Matrix<double, 3, 6> d_extrinsics;

  /// Adds `left` times the derivatives by all but the landmark's own coordinates.
  template <int kRows>
  void AddFrameColumns(const Eigen::Matrix<double, kRows, 3>& left, SparseRows& jacobian) const {
    jacobian.Add(pose_column, left * d_pose);
    if (extrinsics_column != StateLayout::kAbsent)
      jacobian.Add(extrinsics_column, left * d_extrinsics);
  }
};

LinearisedPoint LinearisePoint(const FilterState& state, const Landmark& landmark);

/// A landmark at `point_w`, anchored at the first camera of a clone.
Landmark AnchoredLandmark(const FilterState& state, int64_t track_id, int clone,
                          const Eigen::Vector3d& point_w);

}  // namespace rivio
