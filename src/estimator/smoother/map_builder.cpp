#include "estimator/smoother/map_builder.h"

#include "estimator/batch_model/factors/track_factor.h"

namespace rivio::batch {
namespace {

std::optional<SparseMap::Point> MapPointOf(const Graph& graph, const Landmark& landmark) {
  constexpr double kLargestDepthSigmaShare = 0.1;
  constexpr double kOutlierSigmas = 20;
  if (!landmark.HasKnownDepth()) return std::nullopt;
  SparseMap::Point point = {graph.PointOf(landmark), 0, {}};
  double parallax_px = 0;
  for (const Measurement& each : landmark.measurements) {
    ReprojectionJacobians d;
    const auto error = ReprojectionError(graph, landmark, each, &d);
    if (!error || error->norm() > kOutlierSigmas * landmark.sigma_px) continue;
    point.views.push_back({each.keyframe, each.camera, each.pixel});
    point.error_px += error->norm();
    parallax_px = std::max(parallax_px, d.d_point.col(2).norm() * landmark.coordinates.z());
  }
  if (point.views.size() < 3 || landmark.sigma_px > kLargestDepthSigmaShare * parallax_px)
    return std::nullopt;
  point.error_px /= static_cast<double>(point.views.size());
  return point;
}

}  // namespace

SparseMap MapOf(const Graph& graph) {
  SparseMap map;
  map.rig = graph.rig;
  for (const Keyframe& keyframe : graph.keyframes)
    map.keyframes.push_back({keyframe.frame_ns, keyframe.state.T_w_i});
  for (const Landmark& landmark : graph.landmarks) {
    if (auto point = MapPointOf(graph, landmark)) map.points.push_back(std::move(*point));
  }
  for (const Loop& loop : graph.loops) {
    if (!loop.dropped) map.loops.push_back({loop.earlier, loop.later, loop.matches});
  }
  return map;
}

}  // namespace rivio::batch
