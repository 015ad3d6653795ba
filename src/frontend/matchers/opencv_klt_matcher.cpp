#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "frontend/matchers/matcher.h"
#include "frontend/matchers/opencv_image.h"

namespace rivio {
namespace {

constexpr int kKltWindowPx = 15;
constexpr int kKltTopLevel = 4;
constexpr double kKltMaxRoundTripPx = 0.5;
constexpr double kKltMinCornerResponse = 5e-4;

/// Pyramidal Lucas-Kanade as most systems use it, on equalised images: the reference.
class OpenCvKltMatcher : public Matcher {
 public:
  void SetImage(int camera, const GreyImage& image) override {
    std::swap(previous_[camera], current_[camera]);
    cv::equalizeHist(AsMat(image), equalised_[camera]);
    cv::buildOpticalFlowPyramid(equalised_[camera], current_[camera], window_, kKltTopLevel);
  }

  void TrackFeatures(int camera, std::span<Match> matches) override {
    TrackBothWays(previous_[camera], current_[camera], matches);
  }

  void MatchStereo(int camera, const StereoGeometry& /*geometry*/,
                   std::span<Match> matches) override {
    TrackBothWays(current_[camera], current_[1 - camera], matches);
  }

  void Detect(int camera, const FeatureGrid& grid, std::vector<Candidate>& candidates) override {
    cv::cornerMinEigenVal(equalised_[camera], response_, /*blockSize=*/5);
    for (int cell = 0; cell < grid.size(); ++cell) {
      const Eigen::AlignedBox2i bounds = grid.Bounds(cell);
      if (!grid.IsEmpty(cell) || bounds.isEmpty()) continue;
      const cv::Rect area(bounds.min().x(), bounds.min().y(), bounds.sizes().x() + 1,
                          bounds.sizes().y() + 1);
      double score = 0;
      cv::Point best;
      cv::minMaxLoc(response_(area), nullptr, &score, nullptr, &best);
      if (score < kKltMinCornerResponse) continue;
      candidates.push_back({(bounds.min() + Eigen::Vector2i(best.x, best.y)).cast<float>(),
                            static_cast<float>(score)});
    }
  }

  void AddFeature(int /*slot*/, int /*camera*/, const Eigen::Vector2f& /*pixel*/) override {}

 private:
  using Levels = std::vector<cv::Mat>;
  using Points = std::vector<cv::Point2f>;

  std::vector<uint8_t> Track(const Levels& from, const Levels& to, const Points& points,
                             Points& guesses) const {
    std::vector<uint8_t> found;
    cv::calcOpticalFlowPyrLK(from, to, points, guesses, found, cv::noArray(), window_, kKltTopLevel,
                             {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 30, 0.01},
                             cv::OPTFLOW_USE_INITIAL_FLOW);
    return found;
  }

  void TrackBothWays(const Levels& from, const Levels& to, std::span<Match> matches) const {
    if (matches.empty()) return;
    Points starts;
    Points guesses;
    for (const Match& match : matches) {
      const Eigen::Vector2f guess = match.expected.value_or(match.at_infinity);
      starts.emplace_back(match.from.x(), match.from.y());
      guesses.emplace_back(guess.x(), guess.y());
    }
    Points ends = guesses;
    const std::vector<uint8_t> there = Track(from, to, starts, ends);
    Points returns;
    for (size_t i = 0; i < matches.size(); ++i) returns.push_back(starts[i] + ends[i] - guesses[i]);
    const std::vector<uint8_t> back = Track(to, from, ends, returns);
    for (size_t i = 0; i < matches.size(); ++i) {
      if (there[i] != 0 && back[i] != 0 && cv::norm(returns[i] - starts[i]) < kKltMaxRoundTripPx) {
        matches[i].found = Eigen::Vector2f(ends[i].x, ends[i].y);
      }
    }
  }

  cv::Size window_{kKltWindowPx, kKltWindowPx};
  std::array<cv::Mat, kMaxCameras> equalised_;
  std::array<Levels, kMaxCameras> previous_;
  std::array<Levels, kMaxCameras> current_;
  cv::Mat response_;
};

}  // namespace

std::unique_ptr<Matcher> MakeOpenCvKltMatcher() {
  KeepOpenCvOnOneThread();
  return std::make_unique<OpenCvKltMatcher>();
}

}  // namespace rivio
