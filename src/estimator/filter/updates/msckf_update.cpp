#include "estimator/filter/updates/msckf_update.h"

#include <algorithm>

namespace rivio {
namespace {

constexpr double kMinDepthM = 0.1;

/// Noise biases an estimate of distortion, by its square. With tracks noisier than this, the bias
/// would outgrow the errors of any calibrated lens.
constexpr double kMaxLensCalibrationSigmaPx = 0.3;

/// Jacobians scale with the inverse depth, so a poorly known depth gives false information.
/// These limit its relative sigma: most of all for a landmark, which keeps its first mistake.
constexpr double kMaxConstraintDepthSigma = 0.4;
constexpr double kMaxAnchoredDepthSigma = 0.1;
constexpr double kMaxWorldDepthSigma = 0.1;

}  // namespace

MsckfUpdate::MsckfUpdate(const FilterState& state, const EstimatorOptions& options, FeatureUse use)
    : options_(options),
      use_(use),
      noise_(options),
      information_(kNavErrorSize, state.layout().landmarks - kNavErrorSize),
      T_w_c_(options.window_poses) {}

void MsckfUpdate::Run(std::optional<int> leaving, TrackTable& table, FilterState& state,
                      FilterCounts& counts) {
  state.HoldDistortion(!options_.calibrate_intrinsics &&
                       noise_.typical_sigma_px() > kMaxLensCalibrationSigmaPx);
  for (const int slot : state.window()) {
    for (size_t camera = 0; camera < state.rig().cameras.size(); ++camera) {
      T_w_c_[slot][camera] = state.clone(slot).T_w_i * state.rig().cameras[camera].T_i_c;
    }
  }
  const auto is_ripe = [&](const Track& track) {
    return track.lost || track.observations.front().clone == leaving;
  };
  for (Track& track : table.tracks()) {
    if (track.observations.empty()) continue;
    // The plain EKF has nothing but its landmarks, so it cannot wait for tracks to ripen.
    const bool wanted = use_ == FeatureUse::kMultiState ? is_ripe(track) : !track.lost;
    if (wanted && track.CountPoses() >= options_.min_sightings) Use(track, state, counts);
  }
  batch_.Clear();
  information_.Compress(batch_);
  state.Update(batch_);
}

std::optional<TriangulatedPoint> MsckfUpdate::Locate(const Track& track) {
  rays_.clear();
  for (const CloneObservation& observation : track.observations) {
    const Pose& T_w_c = T_w_c_[observation.clone][observation.camera];
    rays_.push_back({T_w_c.p, T_w_c.R * observation.ray_c});
  }
  return Triangulate(rays_);
}

void MsckfUpdate::Use(Track& track, FilterState& state, FilterCounts& counts) {
  const bool multi_state = use_ == FeatureUse::kMultiState;
  const bool has_room = !track.lost && state.has_room_for_landmark();
  if (!multi_state && !has_room) return;
  const auto located = Locate(track);
  if (!located || located->depth_m < kMinDepthM) return;
  const double depth_sigma = located->relative_sigma_per_rad * noise_.depth_test_sigma_px() /
                             state.rig().cameras.front().model.focal_px();
  const bool as_landmark =
      has_room && depth_sigma < (multi_state ? kMaxAnchoredDepthSigma : kMaxWorldDepthSigma);
  if (!as_landmark && !(multi_state && depth_sigma < kMaxConstraintDepthSigma)) return;

  const std::optional<double> sigma_px =
      constraint_.Linearise(state, track.observations, located->point)
          ? noise_.Weigh(constraint_, state.covariance())
          : std::nullopt;
  const int newest_clone = track.observations.back().clone;
  track.observations.clear();
  if (!sigma_px) {
    ++counts.features_rejected;
    return;
  }
  ++counts.features_used;
  constraint_.AddNullSpacePart(information_);
  if (!as_landmark) return;
  Landmark landmark = multi_state ? AnchoredLandmark(state, track.id, newest_clone, located->point)
                                  : Landmark{track.id, located->point, std::nullopt};
  landmark.sigma_px = *sigma_px;
  constraint_.AddLandmark(landmark, state);
  track.is_landmark = true;
  ++counts.landmarks_added;
}

}  // namespace rivio
