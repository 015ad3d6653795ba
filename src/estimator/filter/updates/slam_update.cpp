#include "estimator/filter/updates/slam_update.h"

#include <Eigen/LU>
#include <algorithm>
#include <numbers>

#include "common/statistics.h"
#include "common/time.h"
#include "estimator/filter/updates/scale_bias.h"
#include "estimator/track_errors.h"
#include "geometry/frame_features.h"
#include "geometry/ray_frame.h"

namespace rivio {
namespace {

constexpr int kMaxMisses = 2;
constexpr double kMinLandmarkDepthM = 0.05;
constexpr double kMaxLandmarkDepthM = 1e4;
/// The newest residual's share in a running mean, and the variance that white noise leaves in it.
constexpr double kNewestShare = 0.5;
constexpr double kMeanVariance = kNewestShare / (2 - kNewestShare);

bool HasUsableDepth(const Landmark& landmark) {
  return !landmark.anchor || (landmark.coordinates.z() > std::log(kMinLandmarkDepthM) &&
                              landmark.coordinates.z() < std::log(kMaxLandmarkDepthM));
}

}  // namespace

SlamUpdate::SlamUpdate(const EstimatorOptions& options, FeatureUse use)
    : options_(options),
      anchors_(AnchorsLandmarks(options, use)),
      gate_(options.gate_probability) {}

int SlamUpdate::Run(const TrackedFrame& frame, int frames, TrackTable& table, FilterState& state,
                    FilterEvidence& evidence, UpdateLog& log) {
  RemoveSpent(frame, table, state);
  Drift(frame.t_ns, evidence, state);
  Measure(frame, state, log);
  if (AllowForPoseJump(frame.t_ns, state)) Measure(frame, state, log);

  for (size_t i = 0; i < state.landmarks().size(); ++i) ++state.history(i).misses;
  int used = 0;
  for (size_t block = 0; block < accepted_.size(); ++block) {
    LandmarkHistory& history = state.history(accepted_[block].first);
    const int misses = std::exchange(history.misses, 0);
    if (misses == 0) continue;
    ++used;
    if (misses > 1) history.innovation.reset();
    if (history.is_sampled) Record(block, history, state.covariance(), evidence);
  }
  for (const Landmark& landmark : state.landmarks())
    log.fates.push_back({landmark.track_id, landmark.history.misses == 0});
  ++updates_;
  const double design_effect = DesignEffect(options_, used);
  if (options_.update_iterations > 1 && used > 0 && HasLooseScale(state)) {
    state.Relinearise(Weighted(frames, design_effect, state), UnbiasedShare(evidence));
    batch_.Clear();
    std::erase_if(accepted_, [&](const auto& each) {
      const auto& [i, observation] = each;
      return !AddObservation(state, i, LinearisePoint(state, state.landmarks()[i]), observation);
    });
  }
  state.Update(Weighted(frames, design_effect, state));
  if (options_.track_drift > 0) WatchSlides(state);
  return used;
}

/// A pair's two views of a landmark say as much as their sum and their difference do. The
/// difference shows little but the depth and the pair's calibration, which change slowly. So while
/// the filter passes over frames, landmarks take turns with it, which nearly halves the rows.
const MeasurementBatch& SlamUpdate::Weighted(int frames, double design_effect,
                                             const FilterState& state) {
  constexpr int kTurns = 4;
  const bool takes_turns = frames > 1 && state.is_stereo_pair();
  const double weight = std::sqrt(frames / design_effect);
  const double turn_weight =
      std::sqrt(std::min<double>(kTurns * frames, options_.track_persistence) / design_effect);
  const auto residual_of = [&](size_t block) {
    return batch_.residuals().segment<2>(2 * static_cast<Eigen::Index>(block));
  };
  const auto times = [](double factor) -> Eigen::Matrix2d {
    return factor * Eigen::Matrix2d::Identity();
  };
  weighted_.Clear();
  for (size_t block = 0; block < accepted_.size(); ++block) {
    const size_t landmark = accepted_[block].first;
    const SparseRows& first = batch_.blocks()[block];
    if (!takes_turns || block + 1 == accepted_.size() || accepted_[block + 1].first != landmark) {
      weighted_.Append(weight * residual_of(block)).AddProduct(times(weight), first);
      continue;
    }
    const SparseRows& second = batch_.blocks()[++block];
    const auto add = [&](double of_first, double of_second) {
      SparseRows& rows = weighted_.Append(
          (of_first * residual_of(block - 1) + of_second * residual_of(block)).eval());
      rows.AddProduct(times(of_first), first);
      rows.AddProduct(times(of_second), second);
    };
    add(weight / std::numbers::sqrt2, weight / std::numbers::sqrt2);
    if ((landmark + updates_) % kTurns == 0)
      add(turn_weight / std::numbers::sqrt2, -turn_weight / std::numbers::sqrt2);
  }
  return weighted_;
}

/// A landmark has slid off its point when its residuals lean one way by more than its track's own
/// noise explains. The gate is too wide to see that, since it allows for errors that persist. The
/// track may then come back as a new point. When most landmarks lean at once the pose is to blame,
/// so the better half always stays.
void SlamUpdate::RemoveSpent(const TrackedFrame& frame, TrackTable& table, FilterState& state) {
  const auto slide2_of = [&](const Landmark& landmark) {
    return landmark.history.slide.colwise().squaredNorm().maxCoeff() * options_.track_persistence /
           kMeanVariance;
  };
  if (state.landmarks().empty()) return;
  slides2_.clear();
  for (const Landmark& landmark : state.landmarks()) slides2_.push_back(slide2_of(landmark));
  const double median2 = Median(slides2_);
  for (size_t i = state.landmarks().size(); i-- > 0;) {
    const Landmark& landmark = state.landmarks()[i];
    const double slide2 = slide2_of(landmark);
    if (landmark.history.misses > kMaxMisses || (slide2 > median2 && !gate_.Passes(slide2, 2)) ||
        !HasUsableDepth(landmark) || ObservationsOf(frame, landmark.track_id).empty()) {
      table.Release(landmark.track_id);
      state.RemoveLandmark(i);
    }
  }
}

/// Takes the residuals that the update has left, which no longer hold the pose's error.
void SlamUpdate::WatchSlides(FilterState& state) const {
  const double* correction = state.covariance().correction().data();
  for (int block = 0; block < std::ssize(accepted_); ++block) {
    const auto& [i, observation] = accepted_[block];
    const SparseRows& rows = batch_.blocks()[block];
    const Eigen::Vector2d explained(rows.RowTimes(0, correction), rows.RowTimes(1, correction));
    auto mean = state.history(i).slide.col(observation.camera);
    mean += kNewestShare * (batch_.residuals().segment<2>(2 * block) - explained - mean);
  }
}

void SlamUpdate::Measure(const TrackedFrame& frame, const FilterState& state, UpdateLog& log) {
  log.residuals.clear();
  batch_.Clear();
  accepted_.clear();
  misses_px_.clear();
  for (size_t i = 0; i < state.landmarks().size(); ++i) {
    const Landmark& landmark = state.landmarks()[i];
    const LinearisedPoint point = LinearisePoint(state, landmark);
    for (const Observation& observation : ObservationsOf(frame, landmark.track_id)) {
      if (!AddObservation(state, i, point, observation)) continue;
      const Eigen::Vector2d residual = batch_.residuals().tail<2>();
      if (observation.camera == 0)
        log.residuals.push_back({observation.pixel(), residual * landmark.history.sigma_px});
      if (gate_.Passes(residual, batch_.blocks().back(), state.covariance())) {
        accepted_.emplace_back(i, observation);
      } else {
        misses_px_.push_back(residual.norm() * landmark.history.sigma_px);
        batch_.RemoveLast();
      }
    }
  }
}

/// When most landmarks fail at once, it is the pose that has jumped, as after a knock or a frame
/// with the wrong stamp. Something large that moves in the view looks the same but goes on, so this
/// is believed only now and then.
bool SlamUpdate::AllowForPoseJump(int64_t t_ns, FilterState& state) {
  constexpr size_t kFewestMisses = 6;
  constexpr int64_t kLeastCalmNs = 500'000'000;
  if (!options_.jolts || misses_px_.size() < std::max<size_t>(kFewestMisses, accepted_.size()))
    return false;
  if (last_jump_ns_ && t_ns - *last_jump_ns_ < kLeastCalmNs) return false;
  last_jump_ns_ = t_ns;
  const Pose& T_w_i = state.nav().T_w_i;
  std::vector<double> depths_m;
  for (const Landmark& landmark : state.landmarks()) {
    depths_m.push_back((LinearisePoint(state, landmark).point_w - T_w_i.p).norm());
  }
  const double miss_rad = Median(misses_px_) / state.rig().cameras.front().model.focal_px();
  state.AddPoseJump(0.5 * miss_rad, 3 * miss_rad * Median(depths_m));
  return true;
}

/// A patch slides over its surface as the view changes, so a track's error persists from frame to
/// frame. Without this, a long track would count as ever more certain.
void SlamUpdate::Drift(int64_t t_ns, const FilterEvidence& evidence, FilterState& state) {
  const double dt_s = ToSeconds(t_ns - std::exchange(last_ns_, t_ns).value_or(t_ns));
  const double focal_px = state.rig().cameras.front().model.focal_px();
  for (size_t i = 0; i < state.landmarks().size(); ++i) {
    const Landmark& landmark = state.landmarks()[i];
    const double step_rad = options_.track_drift * evidence.noisiness() * std::sqrt(dt_s) *
                            landmark.history.sigma_px / focal_px;
    const int first = state.layout().OfLandmark(i);
    for (int axis = 0; axis < 2; ++axis) {
      jacobian_.Reset(1);
      if (landmark.anchor) {
        jacobian_.Add(first + axis, Eigen::Matrix<double, 1, 1>(step_rad));
      } else {
        const Eigen::Vector3d ray_w = landmark.coordinates - state.nav().T_w_i.p;
        jacobian_.Add(
            first, step_rad * ray_w.norm() * FrameAlong(ray_w.normalized()).col(axis).transpose());
      }
      state.AddNoiseAlong(jacobian_);
    }
  }
}

void SlamUpdate::Record(size_t block, LandmarkHistory& history, const Covariance& covariance,
                        FilterEvidence& evidence) const {
  const SparseRows& jacobian = batch_.blocks()[block];
  Eigen::Matrix2d variance = Eigen::Matrix2d::Identity();
  covariance.AddCross(jacobian, jacobian, variance);
  const Eigen::Vector2d residual =
      batch_.residuals().segment<2>(2 * static_cast<Eigen::Index>(block));
  const Eigen::Vector2d innovation(residual[0] / std::sqrt(variance(0, 0)),
                                   residual[1] / std::sqrt(variance(1, 1)));
  evidence.innovation2.Add(innovation.squaredNorm(), 2);
  if (history.innovation) evidence.lagged_innovation.Add(innovation.dot(*history.innovation), 2);
  history.innovation = innovation;
}

bool SlamUpdate::AddObservation(const FilterState& state, size_t index,
                                const LinearisedPoint& point, const Observation& observation) {
  const auto pixel =
      LinearisePixel(state, state.window().back(), observation.camera, observation.pixel(),
                     state.landmarks()[index].history.sigma_px, point.point_w, batch_);
  if (!pixel) return false;
  point.AddFrameColumns(pixel->d_point, *pixel->jacobian);
  pixel->jacobian->Add(state.layout().OfLandmark(index), pixel->d_point * point.d_coordinates);
  return true;
}

void SlamUpdate::AddStartPoints(const FilterStart& start, TrackTable& table, FilterState& state) {
  // Wide, since the same observations follow.
  constexpr double kBearingSigmas = 3;
  constexpr double kOwnDepthSigma = 0.1;
  SparseRows scale;
  scale.Reset(1);
  const int clone = state.window().back();
  const double focal_px = state.rig().cameras.front().model.focal_px();
  for (const StartPoint& point : start.points) {
    if (!state.has_room_for_landmarks(1) || !table.MakeLandmark(point.track_id)) continue;
    const Eigen::Vector3d point_w = state.clone(clone).T_w_i * point.point_i_m;
    Landmark landmark = AnchoredLandmark(state, point.track_id, clone, point_w);
    const double bearing_rad = kBearingSigmas * point.sigma_px / focal_px;
    Eigen::Matrix3d root = Eigen::Vector3d(bearing_rad, bearing_rad, kOwnDepthSigma).asDiagonal();
    jacobian_.Reset(3);
    if (!anchors_) {
      const LinearisedPoint anchored = LinearisePoint(state, landmark);
      landmark = {point.track_id, point_w, std::nullopt};
      const LinearisedPoint in_world = LinearisePoint(state, landmark);
      anchored.AddFrameColumns<3>(Eigen::Matrix3d::Identity(), jacobian_);
      in_world.AddFrameColumns<3>(-Eigen::Matrix3d::Identity(), jacobian_);
      root = anchored.d_coordinates * root;
    }
    landmark.history.sigma_px = point.sigma_px;
    state.AddLandmark(landmark, jacobian_, root * root.transpose());
    scale.Add(state.layout().OfLandmark(state.landmarks().size() - 1),
              start.point_scale_sigma / kOwnDepthSigma * root.col(2).transpose());
  }
  state.AddNoiseAlong(scale);
}

void SlamUpdate::MoveAnchors(int leaving, FilterState& state) {
  for (size_t i = 0; i < state.landmarks().size(); ++i) {
    const Landmark& old = state.landmarks()[i];
    if (!old.anchor || old.anchor->clone != leaving) continue;
    const LinearisedPoint before = LinearisePoint(state, old);
    Landmark moved = AnchoredLandmark(state, old.track_id, state.window().back(), before.point_w);
    moved.history = old.history;
    if (!HasUsableDepth(old)) moved.history.misses = kMaxMisses + 1;
    // Both forms describe one world point, so their world errors are equal.
    const LinearisedPoint after = LinearisePoint(state, moved);
    const Eigen::Matrix3d from_point = after.d_coordinates.inverse();
    jacobian_.Reset(3);
    jacobian_.Add(state.layout().OfLandmark(i), from_point * before.d_coordinates);
    before.AddFrameColumns<3>(from_point, jacobian_);
    after.AddFrameColumns<3>(-from_point, jacobian_);
    state.ReplaceLandmark(i, moved, jacobian_);
  }
}

}  // namespace rivio
