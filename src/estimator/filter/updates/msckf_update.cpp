#include "estimator/filter/updates/msckf_update.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "estimator/calibration_priors.h"
#include "estimator/filter/updates/scale_bias.h"
#include "estimator/track_errors.h"

namespace rivio {
namespace {

/// What becomes of a mature track.
struct MsckfUpdateOptions {
  double min_depth_m = 0.1;

  /// Noise biases an estimate of distortion, by its square. With tracks noisier than this, the bias
  /// would outgrow the errors of any calibrated lens. Where they also drift, they bias a pair's
  /// vergence, which on a drive past distant points is the scale: a fiftieth of a degree is 5% of
  /// it.
  double max_lens_calibration_sigma_px = 0.3;

  /// Jacobians scale with the inverse depth, so a poorly known depth gives false information.
  /// These limit its relative sigma: most of all for a landmark, which keeps its first mistake.
  double max_constraint_depth_sigma = 0.4;
  double max_landmark_depth_sigma = 0.1;

  /// All tracks share the error of an assumed depth, so it shrinks the baseline that they span.
  /// Noisy tracks hide the depth over baselines so long that this would bias the scale.
  double max_hover_parallax_px = 4;

  /// Stands for infinity: from here no baseline shows.
  double distant_depth_m = 1e5;
  /// Rays that clearly fail to meet are an outlier, and no distant point.
  double most_distant_parallax_sigmas = 5;
  /// An update is linearised again while its residuals are this many sigmas, as a root mean square.
  double large_residual_sigmas = 3;
  /// A gathered update takes the tracks that begin in the oldest of so many parts of the window.
  int gathered_window_parts = 3;
};
constexpr MsckfUpdateOptions kMsckf;

/// During one Run: one for each new landmark, and then one for all other tracks.
thread_local std::deque<FeatureConstraint> constraints;

}  // namespace

MsckfUpdate::MsckfUpdate(const FilterState& state, const EstimatorOptions& options, FeatureUse use)
    : options_(options),
      scales_(state.rig(), options),
      use_(use),
      noise_(options, scales_.noise),
      T_w_c_(options.window_poses) {}

int MsckfUpdate::Run(std::optional<int> leaving, bool gathers, TrackTable& table,
                     FilterState& state, FilterCounts& counts, FilterEvidence& evidence,
                     UpdateLog& log) {
  const double median_px = noise_.median_px();
  HoldWhatNoiseWouldBias(state);
  noise_.SetDesignEffect(DesignEffect(options_, static_cast<double>(table.tracks().size())));
  const bool waits = gathers && std::ranges::none_of(table.tracks(), [&](const Track& track) {
                       return !track.observations.empty() &&
                              track.observations.front().clone == leaving &&
                              track.CountPoses() >= options_.min_sightings;
                     });
  table.KeepLost(waits);
  if (waits) return 0;
  const int due_clones =
      gathers ? std::max(options_.window_poses / kMsckf.gathered_window_parts, 1) : 1;
  const auto oldest = std::span(state.window()).first(leaving ? due_clones : 0);
  mature_.clear();
  for (Track& track : table.tracks()) {
    if (track.observations.empty()) continue;
    const bool is_mature =
        track.lost || std::ranges::count(oldest, track.observations.front().clone) > 0;
    // The plain EKF has nothing but its landmarks, so it cannot wait for tracks to mature.
    const bool wanted = use_ == FeatureUse::kMultiState ? is_mature : !track.lost;
    if (wanted && track.CountPoses() >= options_.min_sightings) mature_.push_back({&track});
  }
  if (mature_.empty()) return 0;

  // Landmarks give innovations more cheaply, where there are any.
  const bool lacks_landmarks = use_ == FeatureUse::kMultiState && options_.max_landmarks == 0;
  Linearise(state, lacks_landmarks ? &evidence.constraint_innovation2 : nullptr);
  log.residuals.insert(log.residuals.end(), residuals_.begin(), residuals_.end());
  for (int iteration = 1; iteration < options_.update_iterations; ++iteration) {
    const double limit =
        kMsckf.large_residual_sigmas * kMsckf.large_residual_sigmas * batch_.rows();
    const bool large = batch_.residuals().squaredNorm() > limit;
    const bool first_with_loose_scale = iteration == 1 && HasLooseScale(state);
    if (batch_.rows() == 0 || !(large || first_with_loose_scale)) break;
    state.Relinearise(batch_, large ? 1 : UnbiasedShare(evidence));
    noise_.set_median_px(median_px);
    Linearise(state, nullptr);
  }
  for (const MatureTrack& mature : mature_) {
    if (mature.fate != Fate::kWaits)
      log.fates.push_back({mature.track->id, mature.fate != Fate::kRejected});
  }
  const int used = Conclude(state, counts, evidence);
  state.Update(batch_);
  return used;
}

void MsckfUpdate::HoldWhatNoiseWouldBias(FilterState& state) const {
  // A lens's bias follows the noise as an angle. That of a pair's disparities follows it in pixels.
  const double scale =
      state.rig().cameras.size() > 1 ? scales_.noise : std::max(scales_.noise, scales_.angle);
  const bool noisy_tracks =
      noise_.typical_sigma_px() > scale * kMsckf.max_lens_calibration_sigma_px;
  const bool noisy_gyro = state.rig().imu_noise.gyro_density > kMaxCalibrationGyroDensity;
  state.HoldDistortion(!options_.calibrate_intrinsics && (noisy_tracks || noisy_gyro));
  // A pair that has been knocked about one axis has likely been knocked about all.
  if (!noisy_tracks || options_.track_drift == 0 || state.PairHasTurned()) state.FreeVergence();
}

void MsckfUpdate::Linearise(const FilterState& state, RunningMean* innovation2) {
  for (const int slot : state.window()) {
    for (size_t camera = 0; camera < state.rig().cameras.size(); ++camera) {
      T_w_c_[slot][camera] = state.clone(slot).T_w_i * state.rig().cameras[camera].T_i_c;
    }
  }
  Information information(kNavErrorSize, state.layout().landmarks - kNavErrorSize);
  baseline_sigmas_m_.assign(T_w_c_.size(), std::nullopt);
  new_landmarks_ = 0;
  residuals_.clear();
  constexpr int kSampledStride = 4;
  int used = 0;
  for (MatureTrack& mature : mature_) {
    // After a step the residuals are no longer innovations, so a rejection stands.
    if (mature.fate == Fate::kRejected) continue;
    if (constraints.size() == new_landmarks_) constraints.emplace_back();
    FeatureConstraint& constraint = constraints[new_landmarks_];
    mature.fate = Measure(mature, state, constraint);
    if (mature.fate == Fate::kWaits || mature.fate == Fate::kRejected) continue;
    constraint.AddNullSpacePart(information);
    if (innovation2 != nullptr && used++ % kSampledStride == 0)
      innovation2->Add(constraint.Distance2(state.covariance(), 1), constraint.freedom());
    if (mature.fate == Fate::kLandmark) ++new_landmarks_;
  }
  batch_.Clear();
  std::move(information).Compress(batch_);
}

void MsckfUpdate::CollectRays(const Track& track, const FilterState& state) {
  rays_.clear();
  for (const CloneObservation& observation : track.observations) {
    const RigCamera& camera = state.rig().cameras[observation.camera];
    const Clone& clone = state.clone(observation.clone);
    const double delay_s = camera.RowDelayS(observation.pixel.y());
    const Pose T_w_c = delay_s == 0 ? T_w_c_[observation.clone][observation.camera]
                                    : clone.T_w_i * clone.motion.Over(delay_s) * camera.T_i_c;
    rays_.push_back({T_w_c.p, T_w_c.R * observation.ray_c});
  }
}

MsckfUpdate::Fate MsckfUpdate::Measure(MatureTrack& mature, const FilterState& state,
                                       FeatureConstraint& constraint) {
  const Track& track = *mature.track;
  const bool multi_state = use_ == FeatureUse::kMultiState;
  const bool has_room = !track.lost && state.has_room_for_landmarks(new_landmarks_ + 1);
  if (!multi_state && !has_room) return Fate::kWaits;
  CollectRays(track, state);
  const auto located = Triangulate(rays_);
  if (located && located->depth_m < kMsckf.min_depth_m) return Fate::kWaits;
  const double depth_sigma = located
                                 ? located->relative_sigma_per_rad * noise_.depth_test_sigma_px() /
                                       state.rig().cameras.front().model.focal_px()
                                 : kMsckf.max_constraint_depth_sigma;
  const bool as_landmark = has_room && depth_sigma < kMsckf.max_landmark_depth_sigma;
  if (!as_landmark && !multi_state) return Fate::kWaits;
  if (!located || depth_sigma >= kMsckf.max_constraint_depth_sigma) {
    if (!options_.distant_points) return Fate::kWaits;
    return HidesEveryDepth(track, state) ? MeasureAtUsualDepth(track, state, constraint)
                                         : MeasureDistant(track, state, constraint);
  }

  if (!constraint.Linearise(state, track.observations, located->point)) return Fate::kRejected;
  for (Eigen::Index i = 0; i < std::ssize(track.observations); ++i) {
    const CloneObservation& seen = track.observations[i];
    if (seen.camera == 0) residuals_.push_back({seen.pixel, constraint.ResidualPx(i)});
  }
  const std::optional<double> sigma_px = noise_.Weigh(constraint, state.covariance());
  if (!sigma_px) return Fate::kRejected;
  // Settles where a quarter of the points are nearer.
  nearness_per_m_ *= located->depth_m * nearness_per_m_ < 1 ? 1.03 : 0.99;
  mature.point_w = located->point;
  mature.sigma_px = *sigma_px;
  return as_landmark ? Fate::kLandmark : Fate::kConstraint;
}

/// Whether the rays start so close together that even a near point would show no depth.
bool MsckfUpdate::HidesEveryDepth(const Track& track, const FilterState& state) {
  double baseline_m = 0;
  for (const Ray& ray : rays_)
    baseline_m = std::max(baseline_m, (ray.origin - rays_.front().origin).norm());
  // Without landmarks, a baseline within its own error may be nothing but the IMU's drift.
  if (state.landmarks().empty())
    baseline_m -= 2 * BaselineSigmaM(track.observations.front().clone, state);
  const double parallax_px =
      state.rig().cameras.front().model.focal_px() * baseline_m * nearness_per_m_;
  return parallax_px < std::min(noise_.depth_test_sigma_px() / kMsckf.max_constraint_depth_sigma,
                                scales_.noise * kMsckf.max_hover_parallax_px);
}

/// In a hover, or a turn on the spot, a lack of parallax says nothing about the point. With the
/// depth that the scene has had so far, it says that the camera has stayed where it was.
MsckfUpdate::Fate MsckfUpdate::MeasureAtUsualDepth(const Track& track, const FilterState& state,
                                                   FeatureConstraint& constraint) {
  const double usual_depth_m = 2 / nearness_per_m_;
  const Eigen::Vector3d point_w = rays_.front().origin + usual_depth_m * rays_.front().direction;
  const bool agrees =
      constraint.Linearise(state, track.observations, point_w, noise_.LooseSigmaPx(0)) &&
      noise_.WeighLoosely(constraint, state.covariance(), 0);
  return agrees ? Fate::kAssumedDepth : Fate::kWaits;
}

/// The point is taken to lie at infinity, so that it says nothing about translation. Its parallax
/// along the estimated baseline is projected out; that along the baseline's error counts as noise.
MsckfUpdate::Fate MsckfUpdate::MeasureDistant(const Track& track, const FilterState& state,
                                              FeatureConstraint& constraint) {
  const double focal_px = state.rig().cameras.front().model.focal_px();
  const InverseDepthBound bound = BoundInverseDepth(rays_);
  const double sigma_per_m = bound.sigma_per_m_rad * noise_.depth_test_sigma_px() / focal_px;
  const double nearest_per_m = std::abs(bound.estimate_per_m) + sigma_per_m;
  if (std::abs(bound.estimate_per_m) > kMsckf.most_distant_parallax_sigmas * sigma_per_m)
    return Fate::kWaits;
  const double slack_px = focal_px * std::min(nearest_per_m, nearness_per_m_) *
                          BaselineSigmaM(track.observations.front().clone, state);
  const Eigen::Vector3d point_w =
      rays_.front().origin + kMsckf.distant_depth_m * rays_.front().direction;
  const bool agrees = constraint.Linearise(state, track.observations, point_w) &&
                      noise_.WeighLoosely(constraint, state.covariance(), slack_px);
  return agrees ? Fate::kDistant : Fate::kWaits;
}

double MsckfUpdate::BaselineSigmaM(int clone, const FilterState& state) {
  std::optional<double>& sigma_m = baseline_sigmas_m_[clone];
  if (!sigma_m) {
    state.RelativePoseJacobian(clone, jacobian_);
    Matrix6d covariance = Matrix6d::Zero();
    state.covariance().AddCross(jacobian_, jacobian_, covariance);
    sigma_m = std::sqrt(std::max(0.0, covariance(3, 3) + covariance(4, 4) + covariance(5, 5)));
  }
  return *sigma_m;
}

int MsckfUpdate::Conclude(FilterState& state, FilterCounts& counts, FilterEvidence& evidence) {
  int used = 0;
  auto constraint = constraints.begin();
  for (const MatureTrack& mature : mature_) {
    if (mature.fate == Fate::kWaits) continue;
    Track& track = *mature.track;
    const bool rejected = mature.fate == Fate::kRejected;
    ++(rejected ? counts.features_rejected : counts.features_used);
    if (mature.fate == Fate::kAssumedDepth) {
      ++used;
    } else if (mature.fate != Fate::kDistant) {
      evidence.rejected.Add(rejected ? 1 : 0);
      evidence.track_sigma_px.Add(noise_.typical_sigma_px() / scales_.noise);
      used += rejected ? 0 : 1;
    }
    if (mature.fate == Fate::kLandmark) {
      Landmark landmark =
          AnchorsLandmarks(options_, use_)
              ? AnchoredLandmark(state, track.id, track.observations.back().clone, mature.point_w)
              : Landmark{track.id, mature.point_w, std::nullopt};
      landmark.history.sigma_px = mature.sigma_px;
      (constraint++)->AddLandmark(landmark, state);
      track.is_landmark = true;
      ++counts.landmarks_added;
    }
    track.observations = std::vector<CloneObservation>();
  }
  return used;
}

}  // namespace rivio
