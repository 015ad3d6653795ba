#pragma once

#include "estimator/filter/track_table.h"
#include "estimator/filter/updates/feature_constraint.h"
#include "estimator/filter/updates/track_noise.h"
#include "geometry/triangulation.h"

namespace rivio {

/// The MSCKF update (Mourikis and Roumeliotis, ICRA 2007). Uses the tracks that are ripe: as
/// constraints between the clones, or as new SLAM landmarks.
class MsckfUpdate {
 public:
  MsckfUpdate(const FilterState& state, const EstimatorOptions& options, FeatureUse use);

  /// A track is ripe when it is lost, or when it was seen from the `leaving` clone.
  void Run(std::optional<int> leaving, TrackTable& table, FilterState& state, FilterCounts& counts);

 private:
  void Use(Track& track, FilterState& state, FilterCounts& counts);
  std::optional<TriangulatedPoint> Locate(const Track& track);

  EstimatorOptions options_;
  FeatureUse use_;
  TrackNoise noise_;
  Information information_;
  FeatureConstraint constraint_;
  MeasurementBatch batch_;
  std::vector<std::array<Pose, kMaxCameras>> T_w_c_;  ///< By clone slot and camera.
  std::vector<Ray> rays_;
};

}  // namespace rivio
