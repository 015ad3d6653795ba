#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

namespace rivio {

/// A feature of an earlier image, and what is known of how a later one shows it.
struct PatchQuery {
  Eigen::Vector2f from;
  Eigen::Vector2f expected;
  Eigen::Matrix2f shape;  ///< The derivative of the later pixel by the earlier one.
  float radius_px = 0;    ///< How far from `expected` it may be.
};

/// Two images of the first camera, for those who need matches between them but no pixels.
class ImagePair {
 public:
  virtual ~ImagePair() = default;

  /// Nothing unless exactly one spot within the radius looks like the feature.
  virtual std::optional<Eigen::Vector2f> Find(const PatchQuery& query) const = 0;
};

/// Takes two frames' stamps. Gives null if either has no image. Any thread may call it.
using ImagePairSource =
    std::function<std::unique_ptr<ImagePair>(int64_t earlier_ns, int64_t later_ns)>;

}  // namespace rivio
