#include <bit>
#include <cstring>
#include <opencv2/features2d.hpp>

#include "frontend/matchers/matcher.h"
#include "frontend/matchers/opencv_image.h"

namespace rivio {
namespace {

constexpr int kOrbKeypoints = 2000;
constexpr int kOrbLevels = 2;
constexpr int kOrbEdgePx = 19;
constexpr int kOrbFastThreshold = 7;
constexpr int kMaxHammingDistance = 64;
constexpr double kMaxHammingRatio = 0.85;
constexpr float kExpectedRadiusPx = 8;
constexpr float kUnexpectedRadiusPx = 25;

/// Keypoints this close are one corner, found at two scales, and so are no rivals.
constexpr float kSameCornerPx = 2.5F;

using Descriptor = std::array<uint64_t, 4>;

struct OrbKeypoint {
  Eigen::Vector2f pixel;
  float response = 0;
  Descriptor descriptor{};
  bool taken = false;
};

int HammingDistance(const Descriptor& a, const Descriptor& b) {
  int distance = 0;
  for (size_t i = 0; i < a.size(); ++i) distance += std::popcount(a[i] ^ b[i]);
  return distance;
}

/// Takes the free keypoint most like `descriptor` among those allowed, if it stands out.
template <typename Allowed>
const OrbKeypoint* TakeBest(std::vector<OrbKeypoint>& keypoints, const Descriptor& descriptor,
                            Allowed allowed) {
  std::vector<std::pair<int, OrbKeypoint*>> ranked;
  for (OrbKeypoint& keypoint : keypoints) {
    if (!keypoint.taken && allowed(keypoint)) {
      ranked.emplace_back(HammingDistance(descriptor, keypoint.descriptor), &keypoint);
    }
  }
  if (ranked.empty()) return nullptr;
  const auto [distance, best] = *std::ranges::min_element(ranked);
  if (distance > kMaxHammingDistance) return nullptr;
  for (const auto& [other_distance, other] : ranked) {
    const bool rival = (other->pixel - best->pixel).norm() > kSameCornerPx;
    if (rival && distance > kMaxHammingRatio * other_distance) return nullptr;
  }
  best->taken = true;
  return best;
}

/// ORB features, matched by descriptor near where the motion predicts them.
class OrbMatcher : public Matcher {
 public:
  explicit OrbMatcher(int slots) : descriptors_(slots) {}

  void SetImage(int camera, const GreyImage& image) override {
    std::vector<cv::KeyPoint> found;
    cv::Mat descriptors;
    orb_->detectAndCompute(AsMat(image), cv::noArray(), found, descriptors);
    keypoints_[camera].clear();
    for (int i = 0; i < std::ssize(found); ++i) {
      OrbKeypoint keypoint{{found[i].pt.x, found[i].pt.y}, found[i].response};
      std::memcpy(keypoint.descriptor.data(), descriptors.ptr(i), sizeof(Descriptor));
      keypoints_[camera].push_back(keypoint);
    }
  }

  void TrackFeatures(int camera, std::span<Match> matches) override {
    for (Match& match : matches) {
      const Eigen::Vector2f guess = match.expected.value_or(match.at_infinity);
      const float radius_px = match.expected ? kExpectedRadiusPx : kUnexpectedRadiusPx;
      const OrbKeypoint* best =
          TakeBest(keypoints_[camera], descriptors_[match.slot], [&](const OrbKeypoint& keypoint) {
            return (keypoint.pixel - guess).squaredNorm() < radius_px * radius_px;
          });
      if (best == nullptr) continue;
      match.found = best->pixel;
      descriptors_[match.slot] = best->descriptor;
    }
  }

  void MatchStereo(int camera, const StereoGeometry& geometry, std::span<Match> matches) override {
    for (Match& match : matches) {
      const Descriptor& descriptor = descriptors_[match.slot];
      const OrbKeypoint* best =
          TakeBest(keypoints_[1 - camera], descriptor, [&](const OrbKeypoint& keypoint) {
            if (HammingDistance(descriptor, keypoint.descriptor) * kMaxHammingRatio >
                kMaxHammingDistance) {
              return false;
            }
            const auto ray = geometry.camera_b().Unproject(keypoint.pixel.cast<double>());
            return ray && geometry.InverseDepth(match.from_ray, *ray);
          });
      if (best != nullptr) match.found = best->pixel;
    }
  }

  void Detect(int camera, const FeatureGrid& grid, std::vector<Candidate>& candidates) override {
    std::vector<const OrbKeypoint*> best(grid.size(), nullptr);
    for (const OrbKeypoint& keypoint : keypoints_[camera]) {
      const int cell = grid.CellOf(keypoint.pixel);
      if (keypoint.taken || !grid.IsEmpty(cell)) continue;
      if (best[cell] == nullptr || keypoint.response > best[cell]->response) best[cell] = &keypoint;
    }
    for (const OrbKeypoint* keypoint : best) {
      if (keypoint != nullptr) candidates.push_back({keypoint->pixel, keypoint->response});
    }
  }

  void AddFeature(int slot, int camera, const Eigen::Vector2f& pixel) override {
    descriptors_[slot] =
        std::ranges::find(keypoints_[camera], pixel, &OrbKeypoint::pixel)->descriptor;
  }

 private:
  cv::Ptr<cv::ORB> orb_ = cv::ORB::create(kOrbKeypoints, 1.2F, kOrbLevels, kOrbEdgePx, 0, 2,
                                          cv::ORB::FAST_SCORE, 31, kOrbFastThreshold);
  std::array<std::vector<OrbKeypoint>, kMaxCameras> keypoints_;
  std::vector<Descriptor> descriptors_;  ///< By slot, as last seen.
};

}  // namespace

std::unique_ptr<Matcher> MakeOrbMatcher(int slots) {
  KeepOpenCvOnOneThread();
  return std::make_unique<OrbMatcher>(slots);
}

}  // namespace rivio
