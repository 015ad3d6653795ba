#include "rivio/frontend/options.h"

#include <array>

namespace rivio {

FrontendOptions PaperFrontendOptions() {
  // Every field is named, so that the profile stays the same when the defaults change.
  return {.method = "klt", .max_features = 200, .templates = false, .epipolar_tolerance_px = 1.5};
}

void VisitSettings(FrontendOptions& options, SettingVisitor& visitor) {
  static constexpr std::array<std::string_view, 3> kMethods{"klt", "opencv-klt", "orb"};
  visitor.Choice("frontend.method", options.method, kMethods,
                 "Our patch tracker, OpenCV's as a reference, or ORB descriptors");
  visitor.Integer("frontend.max_features", options.max_features, 10, 5000,
                  "Most features tracked at once");
  visitor.Flag(
      "frontend.templates", options.templates,
      "With klt, refine each feature against its first appearance, so that it does not drift");
  visitor.Number("frontend.epipolar_tolerance_px", options.epipolar_tolerance_px, 0.05, 100,
                 "How far a feature may stray from the scene's motion between two frames");
}

}  // namespace rivio
