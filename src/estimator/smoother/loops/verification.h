#pragma once

#include "estimator/smoother/loops/places.h"
#include "geometry/image_pair.h"

namespace rivio::batch {

/// A feature of the earlier keyframe, with its pixel in the later one.
struct Reobservation {
  MeasurementIndex feature;
  Eigen::Vector2f pixel;
};

struct VerifiedLoop {
  std::vector<Reobservation> matches;
  double sigma_px = 0;
};

/// Looks for the landmarks of `place`, which is the candidate's earlier keyframe, in its later one.
/// A loop needs unambiguous matches that agree on one pose, a pose that the odometry's drift can
/// explain, and many of the other landmarks to appear just where that pose puts them.
/// `pixel_scale` is PixelScales::noise.
std::optional<VerifiedLoop> VerifyLoop(const Graph& graph, const Place& place,
                                       const LoopCandidate& candidate, const ImagePair& images,
                                       double pixel_scale);

}  // namespace rivio::batch
