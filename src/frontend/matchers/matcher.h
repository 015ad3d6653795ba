#pragma once

#include <memory>
#include <optional>
#include <span>

#include "frontend/feature_grid.h"
#include "frontend/shared_pyramids.h"
#include "frontend/stereo_geometry.h"
#include "rivio/geometry/image.h"

namespace rivio {

/// A request to find one feature in another image, and its answer.
struct Match {
  int slot = 0;  ///< Names the feature while it lives; below the front-end's `max_features`.
  Eigen::Vector2f from;
  Eigen::Vector3d from_ray;
  /// Where the feature would be if it were infinitely far: the effect of rotation alone.
  Eigen::Vector2f at_infinity;
  /// How the image around it deforms under that rotation.
  Eigen::Matrix2f deformation;
  /// Where it should be if its parallax is as it was last time.
  std::optional<Eigen::Vector2f> expected;

  std::optional<Eigen::Vector2f> found;
};

struct Candidate {
  Eigen::Vector2f pixel;
  float score = 0;
};

/// How features are recognised in images. The rest of the front-end is the same for every method.
class Matcher {
 public:
  virtual ~Matcher() = default;

  /// The camera's current image becomes its previous one.
  virtual void SetImage(int camera, const GreyImage& image) = 0;

  /// From the camera's previous image to its current one.
  virtual void TrackFeatures(int camera, std::span<Match> matches) = 0;

  /// From the camera's current image to that of the other camera.
  virtual void MatchStereo(int camera, const StereoGeometry& geometry,
                           std::span<Match> matches) = 0;

  /// Appends the best corner, if any is good enough, of each empty cell.
  virtual void Detect(int camera, const FeatureGrid& grid, std::vector<Candidate>& candidates) = 0;

  /// Starts a feature at a pixel that Detect has just offered.
  virtual void AddFeature(int slot, int camera, const Eigen::Vector2f& pixel) = 0;
};

std::unique_ptr<Matcher> MakePatchMatcher(int slots, bool use_templates, SharedPyramids pyramids);
std::unique_ptr<Matcher> MakeOpenCvKltMatcher();
std::unique_ptr<Matcher> MakeOrbMatcher(int slots);

}  // namespace rivio
