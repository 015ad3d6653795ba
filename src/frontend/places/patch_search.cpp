#include "frontend/places/patch_search.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "frontend/matchers/patch/affine_template.h"
#include "frontend/matchers/patch/shift_tracker.h"
#include "frontend/working_images.h"
#include "geometry/cameras/mask.h"
#include "geometry/cameras/working_size.h"

namespace rivio {
namespace {

/// How a patch is sought in a far frame, and what makes a match clear.
struct PatchSearchOptions {
  /// A search goes to a coarser level until its radius is within this many pixels.
  float scan_radius_px = 20;
  int coarsest_scan_level = 3;
  float least_peak_similarity = 0.5F;
  size_t most_peaks = 6;
  float least_match_similarity = 0.85F;
  /// The best spot must have at most this share of its rival's dissimilarity.
  float most_rival_ratio = 0.4F;
  float same_spot_px = 2;
};
constexpr PatchSearchOptions kSearch;

struct Spot {
  Eigen::Vector2f pixel;
  float similarity = 0;
};

float Bilinear(const kernels::Plane& plane, const Eigen::Vector2f& pixel) {
  const float x = std::clamp(pixel.x(), 0.0F, static_cast<float>(plane.width - 1));
  const float y = std::clamp(pixel.y(), 0.0F, static_cast<float>(plane.height - 1));
  const uint8_t* at = plane.at(static_cast<int>(x), static_cast<int>(y));
  const auto along = [right = x - std::floor(x)](const uint8_t* row) {
    return (1 - right) * static_cast<float>(row[0]) + right * static_cast<float>(row[1]);
  };
  return along(at) + (y - std::floor(y)) * (along(at + plane.stride) - along(at));
}

/// The feature as the later image would show it at one level.
ShiftTemplate WarpedTemplate(const Pyramid& from, const PatchQuery& query, int level) {
  constexpr int kSide = 12;
  constexpr int kStride = kSide + 2 * kernels::kPlaneBorder;
  const Eigen::Vector2f centre = Eigen::Vector2f::Constant(0.5F * (kSide - 1));
  std::array<uint8_t, size_t{kStride} * kStride> pixels{};
  const kernels::Plane warped = {&pixels[size_t{kStride + 1} * kernels::kPlaneBorder], kStride,
                                 kSide, kSide};
  const Eigen::Matrix2f unwarp = query.shape.inverse();
  const Eigen::Vector2f source = ToLevel(query.from, level);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      const Eigen::Vector2f offset = Eigen::Vector2i(x, y).cast<float>() - centre;
      *warped.at(x, y) =
          static_cast<uint8_t>(std::lrint(Bilinear(from.level(level), source + unwarp * offset)));
    }
  }
  return {warped, centre};
}

/// The best local maxima of the similarity within a square around `centre`.
std::vector<Spot> ScanForPeaks(const ShiftTemplate& patch, const kernels::Plane& plane,
                               const Eigen::Vector2f& centre, float radius_px) {
  const auto range = [&](float middle, int size) {
    const auto last = static_cast<float>(size - 1);
    return std::pair(static_cast<int>(std::clamp(middle - radius_px, 0.0F, last)),
                     static_cast<int>(std::clamp(middle + radius_px + 1, 0.0F, last)));
  };
  const auto [left, right] = range(centre.x(), plane.width);
  const auto [top, bottom] = range(centre.y(), plane.height);
  const int width = right - left + 1;
  std::vector<Spot> scores;
  for (int y = top; y <= bottom; ++y) {
    for (int x = left; x <= right; ++x) {
      const Eigen::Vector2f pixel = Eigen::Vector2i(x, y).cast<float>();
      scores.push_back({pixel, patch.Similarity(plane, pixel)});
    }
  }
  std::vector<Spot> peaks;
  for (int i = width + 1; i < std::ssize(scores) - width - 1; ++i) {
    const float here = scores[i].similarity;
    const auto is_above = [&](int step) {
      return here > scores[i - step].similarity && here >= scores[i + step].similarity;
    };
    if (here > kSearch.least_peak_similarity && is_above(1) && is_above(width - 1) &&
        is_above(width) && is_above(width + 1)) {
      peaks.push_back(scores[i]);
    }
  }
  std::ranges::stable_sort(peaks, std::greater(), &Spot::similarity);
  peaks.resize(std::min(peaks.size(), kSearch.most_peaks));
  return peaks;
}

class PatchSearch final : public ImagePair {
 public:
  PatchSearch(const RigCamera& camera, const GreyImage& earlier, const GreyImage& later)
      : camera_(camera), halvings_(WorkingHalvings(camera.model)) {
    earlier_.Build(WorkingImage(camera.model, earlier));
    later_.Build(WorkingImage(camera.model, later));
  }

  std::optional<Eigen::Vector2f> Find(const PatchQuery& query) const override {
    const std::vector<Spot> spots =
        LookAlikes({ToLevel(query.from, halvings_), ToLevel(query.expected, halvings_), query.shape,
                    query.radius_px / static_cast<float>(1 << halvings_)});
    if (spots.empty()) return std::nullopt;
    const Spot best = std::ranges::max(spots, {}, &Spot::similarity);
    const auto is_rival = [&](const Spot& other) {
      // Two nearly perfect matches differ by noise alone, whatever their ratio.
      constexpr float kNoise = 0.01F;
      return (other.pixel - best.pixel).norm() > kSearch.same_spot_px &&
             1 - best.similarity + kNoise > kSearch.most_rival_ratio * (1 - other.similarity);
    };
    if (best.similarity < kSearch.least_match_similarity || std::ranges::any_of(spots, is_rival))
      return std::nullopt;
    const Eigen::Vector2f pixel = FromLevel(best.pixel, halvings_);
    if (IsMasked(camera_, pixel.x(), pixel.y())) return std::nullopt;
    return pixel;
  }

 private:
  std::vector<Spot> LookAlikes(const PatchQuery& query) const {
    constexpr float kTolerancePx = 0.1F;
    if (!IsInside(earlier_.level(0), query.from)) return {};
    int level = 1;
    const auto radius_px = [&] { return query.radius_px / static_cast<float>(1 << level); };
    while (level < kSearch.coarsest_scan_level && radius_px() > kSearch.scan_radius_px) ++level;
    std::vector<Spot> spots = {{ToLevel(query.expected, level)}};
    if (query.radius_px > kSearch.same_spot_px) {
      spots = ScanForPeaks(WarpedTemplate(earlier_, query, level), later_.level(level),
                           spots.front().pixel, radius_px());
    }
    for (; level > 0 && !spots.empty(); --level) {
      const ShiftTemplate patch = WarpedTemplate(earlier_, query, level);
      for (Spot& spot : spots) {
        patch.Align(later_.level(level), kTolerancePx, spot.pixel);
        spot.pixel = FromLevel(spot.pixel, 1);
      }
    }
    AffineTemplate patch;
    patch.Cut(earlier_.level(0), query.from);
    for (Spot& spot : spots) {
      Placement placement = {spot.pixel, query.shape};
      // The second call frees the shape, which was predicted for a surface that faces the camera.
      patch.Align(later_.level(0), placement);
      spot = {placement.centre, patch.Align(later_.level(0), placement).value_or(-1)};
      spot.pixel = placement.centre;
    }
    return spots;
  }

  RigCamera camera_;
  int halvings_;
  Pyramid earlier_;
  Pyramid later_;
};

}  // namespace

std::unique_ptr<ImagePair> MakePatchSearch(const RigCamera& camera, const GreyImage& earlier,
                                           const GreyImage& later) {
  return std::make_unique<PatchSearch>(camera, earlier, later);
}

}  // namespace rivio
