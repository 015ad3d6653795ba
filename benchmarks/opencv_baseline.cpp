// The yardstick of `tools/bench speed`: the least that an OpenCV-based VIO does for a frame, on one
// thread and with no estimator. Prints the mean milliseconds a frame over a folder of images.
#include <algorithm>
#include <chrono>
#include <filesystem>
#include <iostream>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>
#include <vector>

namespace {

constexpr int kWindowPx = 15;
constexpr int kTopLevel = 5;
constexpr int kDetectEveryFrames = 5;
constexpr int kCorners = 200;
constexpr double kCornerQuality = 0.01;
constexpr double kCornerSpacingPx = 10;

class PlainFrontend {
 public:
  void Take(const std::filesystem::path& file) {
    cv::Mat image = cv::imread(file.string(), cv::IMREAD_GRAYSCALE);
    cv::equalizeHist(image, image);
    std::swap(older_pyramid_, pyramid_);
    cv::buildOpticalFlowPyramid(image, pyramid_, {kWindowPx, kWindowPx}, kTopLevel);
    if (!corners_.empty()) {
      std::swap(older_corners_, corners_);
      cv::calcOpticalFlowPyrLK(older_pyramid_, pyramid_, older_corners_, corners_, status_,
                               cv::noArray(), {kWindowPx, kWindowPx}, kTopLevel);
    }
    if (frames_++ % kDetectEveryFrames == 0) {
      cv::goodFeaturesToTrack(image, corners_, kCorners, kCornerQuality, kCornerSpacingPx);
    }
  }

 private:
  int frames_ = 0;
  std::vector<cv::Mat> pyramid_;
  std::vector<cv::Mat> older_pyramid_;
  std::vector<cv::Point2f> corners_;
  std::vector<cv::Point2f> older_corners_;
  std::vector<uint8_t> status_;
};

double MillisecondsPerFrame(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files(std::filesystem::directory_iterator(folder), {});
  if (files.empty()) throw std::runtime_error(folder.string() + " holds no images");
  std::ranges::sort(files);
  cv::setNumThreads(1);
  PlainFrontend frontend;
  const auto start = std::chrono::steady_clock::now();
  for (const std::filesystem::path& file : files) frontend.Take(file);
  const std::chrono::duration<double, std::milli> spent = std::chrono::steady_clock::now() - start;
  return spent.count() / static_cast<double>(files.size());
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 2) throw std::runtime_error("usage: opencv_baseline IMAGE_FOLDER");
    std::cout << MillisecondsPerFrame(argv[1]) << '\n';
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
