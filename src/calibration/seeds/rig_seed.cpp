#include "calibration/seeds/rig_seed.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "common/time.h"
#include "estimator/batch_model/frame_states.h"
#include "estimator/batch_model/graph_builder.h"
#include "estimator/imu/local_noise.h"
#include "estimator/start/inertial_alignment.h"
#include "estimator/start/stationary_start.h"
#include "geometry/cameras/common_view.h"
#include "geometry/ray_frame.h"

namespace rivio {
namespace {

using batch::Graph;
using batch::Keyframe;
using batch::Landmark;

/// Of the graph's keyframes, those from one gap to the next.
struct GraphPart {
  int first = 0;
  int end = 0;
};

std::vector<GraphPart> PartsOf(const Graph& graph) {
  std::vector<GraphPart> parts;
  for (int k = 0; k < std::ssize(graph.keyframes); ++k) {
    if (k == 0 || graph.keyframes[k].follows_gap) parts.push_back({k});
    parts.back().end = k + 1;
  }
  return parts;
}

/// Each part keeps the position and the heading of its first keyframe, which nothing measures.
void HoldParts(Graph& graph) {
  constexpr double kHeld = 1e-3;
  constexpr double kGyroBiasRadps = 0.1;
  constexpr double kSpeedMps = 100;
  graph.priors.clear();
  for (const GraphPart& part : PartsOf(graph)) {
    batch::StatePrior prior = {part.first, {graph.keyframes[part.first].state.T_w_i}};
    const double tilt_rad = graph.is_scale_free ? kHeld : 1;
    prior.sigmas << tilt_rad, tilt_rad, kHeld, Eigen::Vector3d::Constant(kHeld),
        Eigen::Vector3d::Constant(kSpeedMps), Eigen::Vector3d::Constant(kGyroBiasRadps),
        Eigen::Vector3d::Constant(2 * kAccelBiasPriorMps2);
    graph.priors.push_back(prior);
  }
}

InertialAlignment Align(const EstimatorInput& input, const Graph& graph, const GraphPart& part,
                        bool is_metric) {
  MotionWindow window;
  VisualStructure structure = {graph.keyframes[part.first].state.gyro_bias_radps, {}};
  window.camera_i_m = graph.rig.cameras.front().T_i_c.p;
  const ImuNoise noise = AssumedImuNoise(input.rig.imu_noise, input.options);
  for (int k = part.first; k < part.end; ++k) {
    const Keyframe& keyframe = graph.keyframes[k];
    if (k > part.first) {
      ImuBetween(input.imu, window.times_ns.back(), keyframe.t_ns, window.readings.emplace_back());
      window.noises.push_back(
          LocalImuNoise(noise, input.imu, window.times_ns.back(), keyframe.t_ns));
    }
    window.times_ns.push_back(keyframe.t_ns);
    structure.poses.push_back({keyframe.state.T_w_i.R, graph.CameraPose(k, 0).p});
  }
  return AlignWithAccelerometer(window, structure, is_metric);
}

/// Scales the first camera's path and the scene, and turns them so that gravity points down.
void Transform(const GraphPart& part, double scale, const Eigen::Vector3d& gravity, Graph& graph) {
  const Eigen::Matrix3d level = LevelOrientation(-gravity);
  const Eigen::Vector3d& lever_m = graph.rig.cameras.front().T_i_c.p;
  for (int k = part.first; k < part.end; ++k) {
    NavState& state = graph.keyframes[k].state;
    state.T_w_i.p = scale * (state.T_w_i * lever_m) - state.T_w_i.R * lever_m;
    state.v_w_mps *= scale;
    state.accel_bias_mps2.setZero();
    state = Transformed({level}, state);
  }
  for (Landmark& landmark : graph.landmarks) {
    if (landmark.anchor() < part.first || landmark.anchor() >= part.end) continue;
    landmark.T_i_a.p = lever_m + scale * (landmark.T_i_a.p - lever_m);
    landmark.coordinates.z() /= scale;
    landmark.assumed_per_m /= scale;
  }
}

bool HasStereoMatches(const Graph& graph) {
  constexpr double kLeastShare = 0.1;
  const auto matched = std::ranges::count_if(graph.landmarks, [](const Landmark& landmark) {
    return !landmark.rejected && std::ranges::any_of(landmark.measurements, [&](const auto& each) {
      return each.camera != landmark.measurements.front().camera;
    });
  });
  return static_cast<double>(matched) > kLeastShare * static_cast<double>(graph.landmarks.size());
}

}  // namespace

batch::SeededGraph MakeUnsolvedGraph(const EstimatorInput& input, const StretchTracks& tracks) {
  constexpr double kKnotSpacingS = 1.5;
  Graph graph;
  graph.rig = input.rig;
  graph.clock = {{}, {}};
  std::vector<const TrackedFrame*> views;
  for (const std::vector<TrackedFrame>& stretch : tracks) {
    if (ToSeconds(stretch.back().t_ns - stretch.front().t_ns) < kKnotSpacingS) continue;
    batch::KeyframeRecorder recorder(input.rig, input.options);
    for (const TrackedFrame& frame : stretch) recorder.Add(frame);
    for (size_t i = 0; i < stretch.size(); ++i) {
      if (!recorder.frames()[i].is_keyframe) continue;
      graph.keyframes.push_back({.frame_ns = stretch[i].t_ns,
                                 .t_ns = stretch[i].t_ns,
                                 .state = {},
                                 .follows_gap = i == 0 && !views.empty()});
      views.push_back(&stretch[i]);
    }
    const int64_t span_ns = stretch.back().t_ns - stretch.front().t_ns;
    const int64_t pieces = std::max<int64_t>(std::llround(ToSeconds(span_ns) / kKnotSpacingS), 1);
    for (int64_t i = 0; i <= pieces; ++i)
      graph.clock.stamps_ns.push_back(stretch.front().t_ns + span_ns * i / pieces);
  }
  if (views.empty()) graph.clock = {};
  batch::AddLandmarks(views, input.options, graph);
  batch::RigParameters rig(graph);
  rig.Apply(rig.values(), graph);
  return {std::move(graph), std::move(rig)};
}

void SeedByGyroscope(std::span<const ImuSample> imu, const Eigen::Vector3d& gyro_bias_radps,
                     Graph& graph) {
  constexpr double kFirstDepthM = 4;
  constexpr double kFirstSigmaRad = 0.02;
  constexpr int64_t kShortestIntervalNs = 2'000'000;
  const RigCamera& first_camera = graph.rig.cameras.front();
  for (int k = 0; k < std::ssize(graph.keyframes); ++k) {
    Keyframe& keyframe = graph.keyframes[k];
    keyframe.t_ns = keyframe.frame_ns + ToNanoseconds(graph.clock.OffsetS(keyframe.frame_ns));
    Eigen::Matrix3d R = LevelOrientation(ImuAt(imu, keyframe.t_ns).accel_mps2);
    if (k > 0 && !keyframe.follows_gap) {
      const Keyframe& before = graph.keyframes[k - 1];
      keyframe.t_ns = std::max(keyframe.t_ns, before.t_ns + kShortestIntervalNs);
      R = batch::Carried(before.state, imu, before.t_ns, keyframe.t_ns).T_w_i.R;
    }
    keyframe.state = {{R, -R * first_camera.T_i_c.p}, Eigen::Vector3d::Zero(), gyro_bias_radps};
  }
  graph.typical_sigma_px = kFirstSigmaRad * first_camera.model.focal_px();
  for (Landmark& landmark : graph.landmarks) {
    const batch::Measurement& first = landmark.measurements.front();
    const RigCamera& camera = graph.rig.cameras[first.camera];
    const std::optional<Eigen::Vector3d> ray = camera.model.Unproject(first.pixel.cast<double>());
    if (!ray) continue;
    landmark.rejected = false;
    landmark.T_i_a = {FrameAlong(camera.T_i_c.R * *ray), camera.T_i_c.p};
    landmark.coordinates = {0, 0, landmark.assumed_per_m = 1 / kFirstDepthM};
    landmark.sigma_px = graph.typical_sigma_px;
  }
  graph.is_scale_free = true;
  HoldParts(graph);
  batch::FollowExposures(imu, graph);
}

SeededScale SeedScale(const EstimatorInput& input, Graph& graph) {
  constexpr double kClearSigma = 0.15;
  constexpr double kHiddenSigma = 0.5;
  const std::vector<GraphPart> parts = PartsOf(graph);
  std::vector<InertialAlignment> fits;
  fits.reserve(parts.size());
  for (const GraphPart& part : parts)
    fits.push_back(Align(input, graph, part, /*is_metric=*/false));
  const InertialAlignment& best =
      *std::ranges::min_element(fits, {}, &InertialAlignment::scale_sigma);
  const SeededScale found = {best.scale_sigma,
                             best.metres_per_unit < 0 && best.scale_sigma < kClearSigma};
  if (found.accelerometer_is_reversed) return found;
  const bool is_stereo = HasStereoMatches(graph);
  for (size_t i = 0; i < parts.size(); ++i) {
    InertialAlignment& fit = fits[i];
    if (is_stereo || !(fit.metres_per_unit > 0 && fit.scale_sigma < kHiddenSigma))
      fit = Align(input, graph, parts[i], /*is_metric=*/true);
    Transform(parts[i], fit.metres_per_unit, fit.gravity_mps2, graph);
  }
  graph.is_scale_free = false;
  HoldParts(graph);
  return found;
}

}  // namespace rivio
