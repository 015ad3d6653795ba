#pragma once

#include "estimator/filter/evidence.h"
#include "estimator/filter/track_table.h"
#include "estimator/filter/update_log.h"
#include "estimator/filter/updates/feature_constraint.h"
#include "estimator/filter/updates/track_noise.h"
#include "estimator/track_errors.h"
#include "geometry/triangulation.h"

namespace rivio {

/// The MSCKF update (Mourikis and Roumeliotis, ICRA 2007). Uses the tracks that are mature: as
/// constraints between the clones, or as new SLAM landmarks.
class MsckfUpdate {
 public:
  MsckfUpdate(const FilterState& state, const EstimatorOptions& options, FeatureUse use);

  /// A track is mature when it is lost, or when it was seen from the `leaving` clone.
  /// An update costs about as much for few tracks as for many. So one that `gathers` waits until a
  /// track would lose an observation, and then also takes those that soon would.
  /// Returns how many tracks took part.
  int Run(std::optional<int> leaving, bool gathers, TrackTable& table, FilterState& state,
          FilterCounts& counts, FilterEvidence& evidence, UpdateLog& log);

 private:
  enum class Fate { kWaits, kRejected, kConstraint, kLandmark, kDistant, kAssumedDepth };

  struct MatureTrack {
    Track* track = nullptr;
    Fate fate = Fate::kWaits;
    Eigen::Vector3d point_w = Eigen::Vector3d::Zero();
    double sigma_px = 0;
  };

  void HoldWhatNoiseWouldBias(FilterState& state) const;
  /// Adds a sample of the normalised innovations to `innovation2`, if that is given.
  void Linearise(const FilterState& state, RunningMean* innovation2);
  void CollectRays(const Track& track, const FilterState& state);
  Fate Measure(MatureTrack& mature, const FilterState& state, FeatureConstraint& constraint);
  Fate MeasureDistant(const Track& track, const FilterState& state, FeatureConstraint& constraint);
  bool HidesEveryDepth(const Track& track, const FilterState& state);
  Fate MeasureAtUsualDepth(const Track& track, const FilterState& state,
                           FeatureConstraint& constraint);
  double BaselineSigmaM(int clone, const FilterState& state);
  int Conclude(FilterState& state, FilterCounts& counts, FilterEvidence& evidence);

  EstimatorOptions options_;
  PixelScales scales_;
  FeatureUse use_;
  TrackNoise noise_;
  MeasurementBatch batch_;
  std::vector<MatureTrack> mature_;
  size_t new_landmarks_ = 0;
  double nearness_per_m_ = 1;  ///< About the inverse depth of the scene's nearer points.
  std::vector<std::array<Pose, kMaxCameras>> T_w_c_;      ///< By clone slot and camera.
  std::vector<std::optional<double>> baseline_sigmas_m_;  ///< By clone slot.
  std::vector<Ray> rays_;
  SparseRows jacobian_;
  std::vector<UpdateLog::Residual> residuals_;  ///< Of the last linearisation.
};

}  // namespace rivio
