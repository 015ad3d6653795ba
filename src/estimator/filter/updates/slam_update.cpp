#include "estimator/filter/updates/slam_update.h"

#include <Eigen/LU>
#include <algorithm>

#include "geometry/frame_features.h"

namespace rivio {
namespace {

constexpr int kMaxMisses = 2;
constexpr double kMinLandmarkDepthM = 0.05;
constexpr double kMaxLandmarkDepthM = 1000;

bool HasUsableDepth(const Landmark& landmark) {
  return !landmark.anchor || (landmark.coordinates.z() > std::log(kMinLandmarkDepthM) &&
                              landmark.coordinates.z() < std::log(kMaxLandmarkDepthM));
}

}  // namespace

SlamUpdate::SlamUpdate(const EstimatorOptions& options) : gate_(options.gate_probability) {}

int SlamUpdate::Run(const TrackedFrame& frame, TrackTable& table, FilterState& state) {
  for (size_t i = state.landmarks().size(); i-- > 0;) {
    const Landmark& landmark = state.landmarks()[i];
    if (landmark.misses > kMaxMisses || !HasUsableDepth(landmark) ||
        ObservationsOf(frame, landmark.track_id).empty()) {
      table.Release(landmark.track_id);
      state.RemoveLandmark(i);
    }
  }
  batch_.Clear();
  int used = 0;
  for (size_t i = 0; i < state.landmarks().size(); ++i) {
    Landmark& landmark = state.landmark(i);
    const LinearisedPoint point = LinearisePoint(state, landmark);
    bool passed = false;
    for (const Observation& observation : ObservationsOf(frame, landmark.track_id)) {
      passed = AddObservation(state, i, point, observation) || passed;
    }
    landmark.misses = passed ? 0 : landmark.misses + 1;
    used += passed ? 1 : 0;
  }
  state.Update(batch_);
  return used;
}

bool SlamUpdate::AddObservation(const FilterState& state, size_t index,
                                const LinearisedPoint& point, const Observation& observation) {
  const auto pixel =
      LinearisePixel(state, state.window().back(), observation.camera, observation.pixel(),
                     state.landmarks()[index].sigma_px, point.point_w, batch_);
  if (!pixel) return false;
  pixel->jacobian->Add(point.pose_column, pixel->d_point * point.d_pose);
  pixel->jacobian->Add(state.layout().OfLandmark(index), pixel->d_point * point.d_coordinates);

  const Eigen::Vector2d residual = batch_.residuals().tail<2>();
  if (gate_.Passes(residual, *pixel->jacobian, state.covariance())) return true;
  batch_.RemoveLast();
  return false;
}

void SlamUpdate::MoveAnchors(int leaving, FilterState& state) {
  for (size_t i = 0; i < state.landmarks().size(); ++i) {
    const Landmark& old = state.landmarks()[i];
    if (!old.anchor || old.anchor->clone != leaving) continue;
    const LinearisedPoint before = LinearisePoint(state, old);
    Landmark moved = AnchoredLandmark(state, old.track_id, state.window().back(), before.point_w);
    moved.sigma_px = old.sigma_px;
    moved.misses = HasUsableDepth(old) ? old.misses : kMaxMisses + 1;
    // Both forms describe one world point, so their world errors are equal.
    const LinearisedPoint after = LinearisePoint(state, moved);
    const Eigen::Matrix3d from_point = after.d_coordinates.inverse();
    jacobian_.Reset(3);
    jacobian_.Add(state.layout().OfLandmark(i), from_point * before.d_coordinates);
    jacobian_.Add(before.pose_column, from_point * before.d_pose);
    jacobian_.Add(after.pose_column, -from_point * after.d_pose);
    state.ReplaceLandmark(i, moved, jacobian_);
  }
}

}  // namespace rivio
