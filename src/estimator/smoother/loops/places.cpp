#include "estimator/smoother/loops/places.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

/// Which pairs of keyframes are tried as loops.
struct PlaceOptions {
  size_t fewest_features = 20;
  int64_t query_spacing_ns = 900'000'000;
  int64_t shortest_loop_ns = 3'000'000'000;
  /// More are tried where the drift leaves it open which of several places this is.
  size_t candidates_each = 2;
  size_t most_candidates_each = 10;
  /// Beyond these the patches no longer look alike.
  double largest_turn_rad = 0.6;
  double largest_step_depths = 0.6;
  /// Real odometry drifts by more than its covariance says.
  double drift_widening = 3;
};
constexpr PlaceOptions kPlaces;

/// Of the world error at `covariance`'s pose, had that pose been `offset_m` further on.
Eigen::Matrix3d PositionCovarianceAt(const Matrix6d& covariance, const Eigen::Vector3d& offset_m) {
  const Eigen::Matrix3d lever = Skew(-offset_m);
  const Eigen::Matrix3d cross = lever * covariance.topRightCorner<3, 3>();
  return covariance.bottomRightCorner<3, 3>() + cross + cross.transpose() +
         lever * Eigen::Matrix3d(covariance.topLeftCorner<3, 3>()) * lever.transpose();
}

/// Drift adds up in independent steps, so that between two poses is the difference of theirs.
/// Gravity keeps the tilt from drifting.
Matrix6d DriftBetween(const Matrix6d& earlier, const Matrix6d& later, const Eigen::Vector3d& step_m,
                      double depth_m) {
  constexpr double kLeastSigmaRad = 0.003;
  const PrincipalAxes growth =
      PrincipalAxesOf(later.bottomRightCorner<3, 3>() - PositionCovarianceAt(earlier, step_m));
  Matrix6d drift = Matrix6d::Zero();
  drift(2, 2) = std::abs(later(2, 2) - earlier(2, 2));
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d axis = growth.axes.col(i);
    drift.bottomRightCorner<3, 3>() += std::abs(growth.values[i]) * axis * axis.transpose();
  }
  drift *= kPlaces.drift_widening * kPlaces.drift_widening;
  for (int i = 0; i < 6; ++i) drift(i, i) += std::pow(kLeastSigmaRad * (i < 3 ? 1 : depth_m), 2);
  return drift;
}

struct Prospect {
  int keyframe = 0;
  double cost = 0;
};

/// The earlier keyframes that may have had the same view, the most promising first.
std::vector<Prospect> ProspectsOf(int later, const Graph& graph, std::span<const Place> places,
                                  std::span<const Pose> cameras,
                                  std::span<const Matrix6d> covariances) {
  const auto variance_m2 = [&](int k) { return covariances[k].bottomRightCorner<3, 3>().trace(); };
  std::vector<Prospect> prospects;
  for (int k = 0; k < places[later].tracked_since; ++k) {
    if (graph.keyframes[later].t_ns - graph.keyframes[k].t_ns < kPlaces.shortest_loop_ns) break;
    const double facing = cameras[k].R.col(2).dot(cameras[later].R.col(2));
    if (places[k].features.size() < kPlaces.fewest_features ||
        facing < std::cos(kPlaces.largest_turn_rad))
      continue;
    const double reach_m =
        kPlaces.largest_step_depths * places[k].depth_m +
        2 * kPlaces.drift_widening * std::sqrt(std::abs(variance_m2(later) - variance_m2(k)));
    const double apart = (cameras[later].p - cameras[k].p).norm() / reach_m;
    if (apart > 1) continue;
    // A longer loop removes more drift.
    const double recency = static_cast<double>(k) / later;
    prospects.push_back(
        {k, apart + std::acos(std::min(facing, 1.0)) / kPlaces.largest_turn_rad + 0.5 * recency});
  }
  std::ranges::stable_sort(prospects, {}, &Prospect::cost);
  return prospects;
}

}  // namespace

std::vector<Place> PlacesOf(const Graph& graph) {
  constexpr double kStrayTrackShare = 0.1;
  std::vector<Place> places(graph.keyframes.size());
  for (int i = 0; i < std::ssize(graph.landmarks); ++i) {
    const Landmark& landmark = graph.landmarks[i];
    if (!landmark.HasKnownDepth()) continue;
    for (int j = 0; j < std::ssize(landmark.measurements); ++j) {
      const Measurement& seen = landmark.measurements[j];
      if (seen.camera == 0) places[seen.keyframe].features.push_back({i, j});
    }
  }
  for (int k = 0; k < std::ssize(places); ++k) {
    std::vector<double> depths_m;
    std::vector<int> anchors;
    for (const MeasurementIndex& feature : places[k].features) {
      const Landmark& landmark = graph.landmarks[feature.landmark];
      depths_m.push_back((graph.PointOf(landmark) - graph.CameraPose(k, 0).p).norm());
      anchors.push_back(landmark.anchor());
    }
    places[k].tracked_since = anchors.empty() ? k : Quantile(anchors, kStrayTrackShare);
    if (!depths_m.empty()) places[k].depth_m = Median(depths_m);
  }
  return places;
}

std::vector<LoopCandidate> ProposeLoops(const Graph& graph, std::span<const Place> places,
                                        std::span<const Matrix6d> covariances) {
  std::vector<Pose> cameras;
  cameras.reserve(places.size());
  for (int k = 0; k < std::ssize(places); ++k) cameras.push_back(graph.CameraPose(k, 0));
  std::vector<LoopCandidate> candidates;
  for (int later = 1; later < std::ssize(places); ++later) {
    const Keyframe& keyframe = graph.keyframes[later];
    if (keyframe.stationary && graph.keyframes[later - 1].stationary) continue;
    if (!candidates.empty() &&
        keyframe.t_ns - graph.keyframes[candidates.back().later].t_ns < kPlaces.query_spacing_ns) {
      continue;
    }
    std::vector<Prospect> prospects = ProspectsOf(later, graph, places, cameras, covariances);
    for (size_t taken = 0; taken < kPlaces.most_candidates_each && !prospects.empty(); ++taken) {
      const int earlier = prospects.front().keyframe;
      const double depth_m = places[earlier].depth_m;
      const Matrix6d drift =
          DriftBetween(covariances[earlier], covariances[later],
                       keyframe.state.T_w_i.p - graph.keyframes[earlier].state.T_w_i.p, depth_m);
      const double place_m = kPlaces.largest_step_depths * depth_m;
      const bool is_lost = 2 * std::sqrt(drift.bottomRightCorner<3, 3>().trace()) > place_m;
      if (taken >= kPlaces.candidates_each && !is_lost) break;
      candidates.push_back({earlier, later, drift});
      std::erase_if(prospects, [&](const Prospect& other) {
        if (is_lost) return (cameras[other.keyframe].p - cameras[earlier].p).norm() <= place_m / 2;
        return std::abs(graph.keyframes[other.keyframe].t_ns - graph.keyframes[earlier].t_ns) <
               kPlaces.shortest_loop_ns;
      });
    }
  }
  return candidates;
}

}  // namespace rivio::batch
