#pragma once

#include <span>

#include "estimator/batch_model/graph.h"

namespace rivio::batch {

struct MeasurementIndex {
  int landmark = 0;
  int measurement = 0;
};

/// What the first camera sees at a keyframe.
struct Place {
  std::vector<MeasurementIndex> features;  ///< Those whose depth is known.
  double depth_m = 0;                      ///< Their median.
  int tracked_since = 0;  ///< Next to none of its tracks reach back beyond this keyframe.
};

std::vector<Place> PlacesOf(const Graph& graph);

/// Two keyframes that may show the same place, although no track joins them.
struct LoopCandidate {
  int earlier = 0;
  int later = 0;
  /// How far the odometry may have drifted between them: a world error of the later pose.
  Matrix6d drift_covariance;
};

/// The pairs whose views may overlap, as far as the odometry can tell, in the order of their later
/// keyframes. `covariances` are those of a graph without loops.
std::vector<LoopCandidate> ProposeLoops(const Graph& graph, std::span<const Place> places,
                                        std::span<const Matrix6d> covariances);

}  // namespace rivio::batch
