#include "estimator/batch_model/graph_builder.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/statistics.h"
#include "common/time.h"
#include "estimator/batch_model/frame_states.h"
#include "estimator/track_errors.h"
#include "geometry/frame_features.h"
#include "geometry/imu_signals.h"
#include "geometry/ray_frame.h"
#include "geometry/triangulation.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

/// A landmark ties all its keyframes to each other, at a cost that grows with their square.
constexpr int kMostTrackViews = 40;
constexpr int kCutSpread = 16;
/// Over a shorter time a track's error hardly changes, and its slide would pass for the motion.
constexpr double kShortestViewIntervalS = 0.35;
/// A disparity's error hardly changes along a track, so a few of them say all that there is.
constexpr int kStereoStride = 3;

/// Turns tracks into landmarks, keyframe by keyframe.
class LandmarkCollector {
 public:
  LandmarkCollector(Graph& graph, const EstimatorOptions& options)
      : graph_(graph),
        stride_(std::max(1, static_cast<int>(std::lround(kShortestViewIntervalS /
                                                         options.smoother_keyframe_interval_s)))) {}

  void Add(int keyframe, const TrackedFrame& frame) {
    if (graph_.keyframes[keyframe].follows_gap) open_.clear();
    for (const Observation& seen : frame.observations) {
      if (!graph_.rig.cameras[seen.camera].model.Unproject(seen.pixel())) continue;
      OpenTrack& track = open_[seen.track_id];
      if (IsTooSoon(track, keyframe)) continue;
      // Cuts are spread over the keyframes, or the graph would fall apart at one.
      const int64_t reach = stride_ * (kMostTrackViews - track.landmark % kCutSpread);
      if (track.landmark < 0 || keyframe - graph_.landmarks[track.landmark].anchor() >= reach) {
        track = {std::ssize(graph_.landmarks)};
        graph_.landmarks.emplace_back().track_id = seen.track_id;
      }
      std::vector<Measurement>& measurements = graph_.landmarks[track.landmark].measurements;
      const bool is_second_view = track.latest >= 0 && measurements.back().keyframe == keyframe;
      if (is_second_view && track.stereo_views++ % kStereoStride != 0) continue;
      measurements.push_back({keyframe, seen.camera, {seen.u_px, seen.v_px}, track.latest});
      if (!is_second_view) track.latest = static_cast<int>(measurements.size()) - 1;
    }
  }

 private:
  struct OpenTrack {
    std::ptrdiff_t landmark = -1;
    int latest = -1;
    int stereo_views = 0;
  };

  /// Where keyframes are dense, each track is measured in only some, and averaged over the others.
  bool IsTooSoon(const OpenTrack& track, int keyframe) const {
    if (track.latest < 0) return false;
    const int last = graph_.landmarks[track.landmark].measurements[track.latest].keyframe;
    const int64_t since_ns = graph_.keyframes[keyframe].frame_ns - graph_.keyframes[last].frame_ns;
    return keyframe > last && keyframe < last + stride_ &&
           ToSeconds(since_ns) < kShortestViewIntervalS;
  }

  Graph& graph_;
  int stride_;  ///< The keyframes from one view of a track to the next.
  std::map<int64_t, OpenTrack> open_;
};

std::vector<Ray> RaysOf(const Graph& graph, const Landmark& landmark) {
  std::vector<Ray> rays;
  for (const Measurement& seen : landmark.measurements) {
    const auto ray = graph.rig.cameras[seen.camera].model.Unproject(seen.pixel.cast<double>());
    const Pose T_w_c = graph.CameraPose(seen.keyframe, seen.camera);
    if (ray && seen.loop < 0) rays.push_back({T_w_c.p, T_w_c.R * *ray});
  }
  return rays;
}

void Retriangulate(const Graph& graph, std::span<const Ray> rays, Landmark& landmark) {
  const Pose T_w_a{FrameAlong(rays.front().direction), rays.front().origin};
  landmark.T_i_a = graph.keyframes[landmark.anchor()].state.T_w_i.Inverse() * T_w_a;
  landmark.coordinates = {0, 0, std::max(BoundInverseDepth(rays).estimate_per_m, 0.0)};
  if (const auto found = Triangulate(rays)) {
    const Eigen::Vector3d point_a = T_w_a.Inverse() * found->point;
    landmark.coordinates = Eigen::Vector3d(point_a.x(), point_a.y(), 1) / point_a.z();
  }
}

}  // namespace

void AddLandmarks(std::span<const TrackedFrame* const> views, const EstimatorOptions& options,
                  Graph& graph) {
  LandmarkCollector collector(graph, options);
  double features = 0;
  for (int k = 0; k < std::ssize(views); ++k) {
    if (views[k] == nullptr) continue;
    collector.Add(k, *views[k]);
    features += CountFeatures(*views[k]);
  }
  // The cautious floor on the sigmas already allows for what so many tracks share.
  constexpr double kAllowedFeatures = 150;
  features /= static_cast<double>(std::max<size_t>(views.size(), 1));
  graph.track_weight =
      std::min(1.0, DesignEffect(options, kAllowedFeatures) / DesignEffect(options, features));
  std::erase_if(graph.landmarks, [](const Landmark& landmark) {
    return landmark.measurements.back().keyframe == landmark.anchor();
  });
}

void SetExposureMotion(std::span<const ImuSample> imu, const Rig& rig, Keyframe& keyframe) {
  // Noise in the rate would pass for motion, and seem to measure the clock.
  constexpr double kRateNoiseRadps = 0.005;
  const double quiet_s =
      std::clamp(std::pow(rig.imu_noise.gyro_density / kRateNoiseRadps, 2), 0.01, 0.15);
  keyframe.motion = MeasureExposureMotion(imu, keyframe.t_ns,
                                          std::max(quiet_s, ExposureReachS(rig)), keyframe.state);
}

void FollowExposures(std::span<const ImuSample> imu, Graph& graph) {
  constexpr int64_t kShortestIntervalNs = 2'000'000;
  for (size_t k = 1; k < graph.keyframes.size(); ++k) {
    Keyframe& keyframe = graph.keyframes[k];
    const int64_t t_ns =
        std::max(keyframe.frame_ns + ToNanoseconds(graph.clock.OffsetS(keyframe.frame_ns)),
                 graph.keyframes[k - 1].t_ns + kShortestIntervalNs);
    keyframe.state = Carried(keyframe.state, imu, keyframe.t_ns, t_ns);
    keyframe.t_ns = t_ns;
  }
  for (Keyframe& keyframe : graph.keyframes) SetExposureMotion(imu, graph.rig, keyframe);
  for (Landmark& landmark : graph.landmarks) landmark.held_per_m = landmark.coordinates.z();
}

void TriangulateRejected(Graph& graph) {
  for (Landmark& landmark : graph.landmarks) {
    if (!landmark.rejected) continue;
    const std::vector<Ray> rays = RaysOf(graph, landmark);
    landmark.rejected = rays.size() < 2;
    if (!landmark.rejected) Retriangulate(graph, rays, landmark);
  }
}

void JudgeDepths(Graph& graph) {
  constexpr double kClearDepthShare = 0.3;
  constexpr double kStepFactor = 1.02;
  constexpr double kFarthestTypicalM = 100;
  constexpr double kNearestTimesTypical = 20;
  const double focal_px = graph.rig.cameras.front().model.focal_px();
  std::vector<double> sigmas_per_m;
  std::vector<double> clear_per_m;
  for (const Landmark& landmark : graph.landmarks) {
    const std::vector<Ray> rays = RaysOf(graph, landmark);
    sigmas_per_m.push_back(landmark.rejected || rays.size() < 2
                               ? INFINITY
                               : landmark.sigma_px / focal_px *
                                     BoundInverseDepth(rays).sigma_per_m_rad);
    if (sigmas_per_m.back() < kClearDepthShare * landmark.coordinates.z())
      clear_per_m.push_back(landmark.coordinates.z());
  }
  // A running median, which follows the scene from a room into a street.
  double typical_per_m = clear_per_m.empty() ? 1.0 / 3 : Median(clear_per_m);
  for (size_t i = 0; i < graph.landmarks.size(); ++i) {
    Landmark& landmark = graph.landmarks[i];
    double& inverse_depth = landmark.coordinates.z();
    const double sigma = sigmas_per_m[i];
    landmark.depth_sigma_share = inverse_depth > sigma ? sigma / inverse_depth : 1;
    if (sigma < kClearDepthShare * typical_per_m) {
      landmark.assumed_per_m = 0;
      typical_per_m *= inverse_depth > typical_per_m ? kStepFactor : 1 / kStepFactor;
      typical_per_m = std::max(typical_per_m, 1 / kFarthestTypicalM);
      landmark.rejected |= inverse_depth > kNearestTimesTypical * typical_per_m ||
                           inverse_depth < -kClearDepthShare * typical_per_m;
    } else {
      // Without a baseline, any depth may come of a triangulation.
      if (landmark.assumed_per_m == 0 && sigma > typical_per_m) inverse_depth = typical_per_m;
      landmark.assumed_per_m = typical_per_m;
      landmark.rejected |= std::abs(inverse_depth - typical_per_m) > 4 * typical_per_m;
    }
  }
}

}  // namespace rivio::batch
