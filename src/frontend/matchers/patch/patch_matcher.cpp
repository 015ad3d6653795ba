#include <Eigen/LU>
#include <algorithm>
#include <utility>

#include "common/statistics.h"
#include "frontend/matchers/matcher.h"
#include "frontend/matchers/patch/affine_template.h"
#include "frontend/matchers/patch/shift_tracker.h"

namespace rivio {
namespace {

/// What counts as a corner, and as a match. A similarity is a normalised cross-correlation.
struct PatchMatcherOptions {
  /// Corners are sought at half resolution, where a 5 by 5 window spans most of a template.
  int corner_level = 1;
  float min_corner_score = 3;

  float min_shift_similarity = 0.7F;
  float max_round_trip_px = 0.6F;
  /// So close a match needs no way back, if its template is to check it too.
  float sure_shift_similarity = 0.98F;

  /// A feature whose mismatch (one less its correlation with its template) is above the first limit
  /// and far above that of the others is no fixed point of a surface: a reflection, or an edge with
  /// something moving behind it. Blur, in contrast, raises the mismatch of all.
  float suspect_mismatch = 0.05F;
  float suspect_times_median = 4;

  /// A template that matches worse than this, or lies this far from the frame-to-frame result, or
  /// is stretched or shrunk by this factor, no longer shows what the camera sees.
  float stale_mismatch = 0.1F;
  float max_refinement_px = 1.0F;
  float max_stretch = 1.4F;

  float min_stereo_similarity = 0.85F;
  int scan_level = 1;
  double scan_step_px = 2;
  /// The best place on an epipolar curve must have at most this share of its rival's dissimilarity.
  float max_rival_ratio = 0.7F;
};
constexpr PatchMatcherOptions kPatch;

bool IsMild(const Eigen::Matrix2f& shape) {
  // The singular values of a 2 by 2 matrix are the sum and the difference of these two.
  const float turning = 0.5F * Eigen::Vector2f(shape.trace(), shape(1, 0) - shape(0, 1)).norm();
  const float shearing =
      0.5F * Eigen::Vector2f(shape(0, 0) - shape(1, 1), shape(1, 0) + shape(0, 1)).norm();
  return turning + shearing < kPatch.max_stretch && turning - shearing > 1 / kPatch.max_stretch;
}

/// Tracks there and back again; the return starts as far from its goal as the way there did.
std::optional<Eigen::Vector2f> TrackBothWays(const Pyramid& from, const Pyramid& to,
                                             const Eigen::Vector2f& pixel,
                                             const Eigen::Vector2f& guess, int top_level,
                                             float sure_similarity) {
  const auto there = TrackShift(from, to, pixel, guess, top_level);
  if (!there || there->similarity < kPatch.min_shift_similarity) return std::nullopt;
  if (there->similarity > sure_similarity) return there->pixel;
  const auto back = TrackShift(to, from, there->pixel, pixel + there->pixel - guess, top_level);
  if (!back || (back->pixel - pixel).norm() > kPatch.max_round_trip_px) return std::nullopt;
  return there->pixel;
}

/// The one place along the epipolar curve that resembles the feature, if there is just one.
std::optional<Eigen::Vector2f> ScanEpipolarCurve(const Pyramid& from, const Pyramid& to,
                                                 const StereoGeometry& geometry,
                                                 const Match& match) {
  const Eigen::Vector2f source = ToLevel(match.from, kPatch.scan_level);
  if (!IsInside(from.level(kPatch.scan_level), source)) return std::nullopt;
  const ShiftTemplate patch(from.level(kPatch.scan_level), source);
  const auto steps = static_cast<int>(geometry.max_inverse_depth_per_m() *
                                      geometry.disparity_px_m() / kPatch.scan_step_px);
  Candidate best{{0, 0}, 0};
  float rival = 0;
  Candidate last{{0, 0}, -1};
  bool rising = true;
  for (int step = 0; step <= steps; ++step) {
    Candidate here{{0, 0}, -1};
    const auto pixel =
        geometry.PixelAt(match.from_ray, step * kPatch.scan_step_px / geometry.disparity_px_m());
    if (pixel && step < steps) {
      here = {*pixel,
              patch.Similarity(to.level(kPatch.scan_level), ToLevel(*pixel, kPatch.scan_level))};
    }
    if (rising && here.score < last.score) {
      rival = std::max(rival, std::min(best.score, last.score));
      if (last.score > best.score) best = last;
    }
    rising = here.score >= last.score;
    last = here;
  }
  const bool clear = best.score > kPatch.min_shift_similarity &&
                     1 - best.score < kPatch.max_rival_ratio * (1 - rival);
  return clear ? std::optional(best.pixel) : std::nullopt;
}

/// Aligns each feature's template from where it is expected. Where that fails, pyramidal
/// Lucas-Kanade from image to image finds a better start.
class PatchMatcher : public Matcher {
 public:
  PatchMatcher(int slots, bool use_templates, SharedPyramids pyramids)
      : pyramids_(std::move(pyramids)), appearances_(use_templates ? slots : 0) {}

  void SetImage(int camera, const GreyImage& image) override {
    const Pyramid* spent = std::exchange(previous_[camera], current_[camera]);
    current_[camera] = pyramids_.of_camera[camera]->Exchange(spent, images_[camera]++, image);
  }

  void TrackFeatures(int camera, std::span<Match> matches) override {
    // An error of the gyroscope, or a jerk, moves all features alike.
    constexpr float kNewestMissShare = 0.125F;
    Eigen::Vector2f common_miss_px = Eigen::Vector2f::Zero();
    for (Match& match : matches) {
      if (appearances_.empty() || !match.expected) {
        TrackFromLastImage(camera, match);
        continue;
      }
      Appearance& appearance = appearances_[match.slot];
      const Eigen::Vector2f guess = *match.expected + common_miss_px;
      if (!appearance.is_predictable || !FindByTemplate(camera, guess, match))
        TrackFromLastImage(camera, match);
      if (!match.found) continue;
      const Eigen::Vector2f miss_px = *match.found - guess;
      appearance.is_predictable = miss_px.norm() < kPatch.max_refinement_px &&
                                  appearance.mismatch < kPatch.suspect_mismatch;
      common_miss_px += kNewestMissShare * miss_px.cwiseMax(-1).cwiseMin(1);
    }
    if (!appearances_.empty()) HoldToTemplates(camera, matches);
  }

  void MatchStereo(int camera, const StereoGeometry& geometry, std::span<Match> matches) override {
    const Pyramid& from = *current_[camera];
    const Pyramid& to = *current_[1 - camera];
    for (Match& match : matches) {
      if (match.expected && !appearances_.empty() &&
          FindInOtherCamera(camera, *match.expected, 1 - kPatch.suspect_mismatch, match))
        continue;
      const auto guess =
          match.expected ? match.expected : ScanEpipolarCurve(from, to, geometry, match);
      if (!guess) continue;
      const auto shifted =
          TrackShift(from, to, match.from, *guess, match.expected ? 0 : kPatch.scan_level);
      if (!shifted || shifted->similarity < kPatch.min_shift_similarity) continue;
      if (appearances_.empty()) {
        match.found = shifted->pixel;
      } else {
        FindInOtherCamera(camera, shifted->pixel, kPatch.min_stereo_similarity, match);
      }
    }
  }

  void Detect(int camera, const FeatureGrid& grid, std::vector<Candidate>& candidates) override {
    constexpr int kBlock = kernels::kMaxCornerBlock;
    for (int cell = 0; cell < grid.size(); ++cell) {
      const Eigen::AlignedBox2i bounds = grid.Bounds(cell);
      if (!grid.IsEmpty(cell) || bounds.isEmpty()) continue;
      const Eigen::Vector2i first = bounds.min() / (1 << kPatch.corner_level);
      const Eigen::Vector2i end = (bounds.max().array() + 1) / (1 << kPatch.corner_level);
      kernels::Corner best;
      for (int top = first.y(); top < end.y(); top += kBlock) {
        for (int left = first.x(); left < end.x(); left += kBlock) {
          const kernels::Corner corner =
              BestCorner(current_[camera]->level(kPatch.corner_level), left, top,
                         std::min(kBlock, end.x() - left), std::min(kBlock, end.y() - top));
          if (corner.score > best.score) best = corner;
        }
      }
      if (best.score < kPatch.min_corner_score) continue;
      candidates.push_back(
          {FromLevel(Eigen::Vector2i(best.x, best.y).cast<float>(), kPatch.corner_level),
           best.score});
    }
  }

  void AddFeature(int slot, int camera, const Eigen::Vector2f& pixel) override {
    if (appearances_.empty()) return;
    appearances_[slot].second_from_first.setIdentity();
    appearances_[slot].is_predictable = false;
    Renew(appearances_[slot], camera, pixel);
  }

 private:
  struct Appearance {
    AffineTemplate patch;
    std::array<Eigen::Matrix2f, kMaxCameras> shapes;
    float mismatch = 0;           ///< In the latest image.
    bool is_predictable = false;  ///< Whether FindByTemplate would have found it there.
    /// How the second camera's view is deformed against the first's. It changes only slowly.
    Eigen::Matrix2f second_from_first;

    Eigen::Matrix2f Between(int from_camera) const {
      return from_camera == 0 ? second_from_first : second_from_first.inverse();
    }
  };

  void Renew(Appearance& appearance, int camera, const Eigen::Vector2f& pixel) {
    appearance.patch.Cut(current_[camera]->level(0), pixel);
    appearance.shapes[camera].setIdentity();
    appearance.shapes[1 - camera] = appearance.Between(camera);
  }

  void TrackFromLastImage(int camera, Match& match) {
    const auto track = [&](const Eigen::Vector2f& guess, int top_level) {
      return TrackBothWays(
          *previous_[camera], *current_[camera], match.from, guess, top_level,
          top_level == 1 && !appearances_.empty() ? kPatch.sure_shift_similarity : 2);
    };
    // Coarse levels see mostly other things, so they are only used when the fine ones fail.
    if (match.expected) match.found = track(*match.expected, 1);
    if (!match.found) match.found = track(match.expected.value_or(match.at_infinity), 2);
    if (!match.found) match.found = track(match.at_infinity, Pyramid::kLevels - 1);
    if (match.found && !appearances_.empty()) Refine(camera, match);
  }

  /// A feature that lies where it should, and looks as it did, needs no search.
  bool FindByTemplate(int camera, const Eigen::Vector2f& guess, Match& match) {
    Appearance& appearance = appearances_[match.slot];
    Placement placement{guess, match.deformation * appearance.shapes[camera]};
    const auto similarity = appearance.patch.Align(current_[camera]->level(0), placement);
    if (!similarity || 1 - *similarity > kPatch.suspect_mismatch ||
        (placement.centre - guess).norm() > kPatch.max_refinement_px)
      return false;
    appearance.shapes[camera] = placement.shape;
    appearance.mismatch = 1 - *similarity;
    match.found = placement.centre;
    return true;
  }

  bool FindInOtherCamera(int camera, const Eigen::Vector2f& guess, float least_similarity,
                         Match& match) {
    Appearance& appearance = appearances_[match.slot];
    const Eigen::Matrix2f between = match.expected ? appearance.Between(camera) : match.deformation;
    Placement placement{guess, between * appearance.shapes[camera]};
    const auto similarity = appearance.patch.Align(current_[1 - camera]->level(0), placement);
    if (!similarity || *similarity < least_similarity ||
        (placement.centre - guess).norm() > kPatch.max_refinement_px)
      return false;
    appearance.shapes[1 - camera] = placement.shape;
    appearance.second_from_first = appearance.shapes[1] * appearance.shapes[0].inverse();
    match.found = placement.centre;
    return true;
  }

  void Refine(int camera, Match& match) {
    Appearance& appearance = appearances_[match.slot];
    Placement placement{*match.found, match.deformation * appearance.shapes[camera]};
    const auto similarity = appearance.patch.Align(current_[camera]->level(0), placement);
    if (!similarity) {
      match.found.reset();
      return;
    }
    appearance.shapes[camera] = placement.shape;
    appearance.mismatch = 1 - *similarity;
    if ((placement.centre - *match.found).norm() < kPatch.max_refinement_px) {
      match.found = placement.centre;
    } else {
      appearance.mismatch = std::max(appearance.mismatch, kPatch.stale_mismatch);
    }
  }

  void HoldToTemplates(int camera, std::span<Match> matches) {
    mismatches_.clear();
    for (const Match& match : matches) {
      if (match.found) mismatches_.push_back(appearances_[match.slot].mismatch);
    }
    if (mismatches_.empty()) return;
    const float limit =
        std::max(kPatch.suspect_mismatch, kPatch.suspect_times_median * Median(mismatches_));
    for (Match& match : matches) {
      if (!match.found) continue;
      Appearance& appearance = appearances_[match.slot];
      if (appearance.mismatch > limit) {
        match.found.reset();
      } else if (appearance.mismatch >= kPatch.stale_mismatch ||
                 !IsMild(appearance.shapes[camera])) {
        Renew(appearance, camera, *match.found);
      }
    }
  }

  SharedPyramids pyramids_;
  std::array<int64_t, kMaxCameras> images_{};  ///< How many each camera has had.
  std::array<const Pyramid*, kMaxCameras> previous_{};
  std::array<const Pyramid*, kMaxCameras> current_{};
  std::vector<Appearance> appearances_;  ///< By slot; empty when templates are off.
  std::vector<float> mismatches_;
};

}  // namespace

std::unique_ptr<Matcher> MakePatchMatcher(int slots, bool use_templates, SharedPyramids pyramids) {
  return std::make_unique<PatchMatcher>(slots, use_templates, std::move(pyramids));
}

}  // namespace rivio
