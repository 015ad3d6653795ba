#include "rivio/frontend/frontend.h"

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <algorithm>
#include <map>
#include <numeric>

#include "frontend/matchers/patch/pyramid.h"
#include "frontend/prediction.h"
#include "frontend/shared_pyramids.h"
#include "rivio/geometry/so3.h"
#include "simulation/renderer.h"
#include "support/numeric.h"

namespace rivio {
namespace {

constexpr size_t kFirstFrame = 120;
constexpr size_t kFrames = 16;

/// Rendered stereo frames from the middle of the demo flight.
class Tracking : public testing::Test {
 protected:
  explicit Tracking(const Scenario& scenario = LoadScenario("demo")) : simulator_(scenario) {
    const Renderer renderer(simulator_, 1);
    for (size_t i = kFirstFrame; i < kFirstFrame + kFrames; ++i) {
      images_.push_back({simulator_.FrameStamp(i), {renderer.Render(i, 0), renderer.Render(i, 1)}});
    }
  }

  std::vector<TrackedFrame> Track(const FrontendOptions& options = {}, uint64_t seed = 0) const {
    const auto frontend = MakeFrontend(rig_, options, seed);
    const std::vector<ImuSample> imu = simulator_.Imu(1).samples;
    std::vector<TrackedFrame> frames;
    frames.reserve(images_.size());
    for (const ImageFrame& image : images_) frames.push_back(frontend->Track(image, imu));
    return frames;
  }

  /// The distance that nine in ten observations stay within, from where the true poses put them.
  double ErrorPx(const std::vector<TrackedFrame>& frames) const {
    std::map<int64_t, std::vector<std::pair<Pose, Observation>>> tracks;
    for (const TrackedFrame& frame : frames) {
      for (const Observation& o : frame.observations) {
        tracks[o.track_id].emplace_back(
            simulator_.PoseAt(frame.t_ns) * rig_.cameras[o.camera].T_i_c, o);
      }
    }
    std::vector<double> errors;
    for (const auto& [id, observations] : tracks) {
      if (observations.size() < 5) continue;
      Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
      Eigen::Vector3d right_side = Eigen::Vector3d::Zero();
      for (const auto& [T_w_c, o] : observations) {
        const Eigen::Matrix3d across =
            Skew(T_w_c.R * *rig_.cameras[o.camera].model.Unproject(o.pixel()));
        normal += across * across;
        right_side += across * across * T_w_c.p;
      }
      const Eigen::Vector3d point = normal.inverse() * right_side;
      for (const auto& [T_w_c, o] : observations) {
        const auto pixel = rig_.cameras[o.camera].model.Project(T_w_c.Inverse() * point);
        errors.push_back(pixel ? (*pixel - o.pixel()).norm() : 1e9);
      }
    }
    std::ranges::sort(errors);
    return errors.at(errors.size() * 9 / 10);
  }

  /// How many of the features that `camera` has in `later` were already in `earlier`.
  static int64_t Survivors(const TrackedFrame& earlier, const TrackedFrame& later, int camera = 0) {
    return std::ranges::count_if(later.observations, [&](const Observation& o) {
      return o.camera == camera &&
             std::ranges::count(earlier.observations, o.track_id, &Observation::track_id) > 0;
    });
  }

  static void Expose(GreyImage& image, double gain, double offset) {
    for (uint8_t& pixel : image.pixels)
      pixel = static_cast<uint8_t>(std::min(255.0, gain * pixel + offset));
  }

  const Simulator simulator_;
  Rig rig_ = simulator_.DeclaredRig();
  std::vector<ImageFrame> images_;
};

TEST_F(Tracking, SharingPyramidsChangesNoTrackHoweverFarOneLags) {
  const std::vector<ImuSample> imu = simulator_.Imu(1).samples;
  const std::vector<TrackedFrame> alone = Track({}, 1);
  for (const size_t lag : {0, 1, 5}) {
    const SharedPyramids pyramids;
    const auto leader = MakeFrontend(rig_, {}, 0, pyramids);
    const auto follower = MakeFrontend(rig_, {}, 1, pyramids);
    for (size_t i = 0; i < kFrames; ++i) {
      leader->Track(images_[i], imu);
      if (i < lag) continue;
      EXPECT_TRUE(std::ranges::equal(follower->Track(images_[i - lag], imu).observations,
                                     alone[i - lag].observations, {}, &Observation::pixel,
                                     &Observation::pixel))
          << lag;
    }
  }
}

TEST_F(Tracking, APoolBuildsEachPyramidOnceAndReusesItsRoom) {
  PyramidPool pool;
  const GreyImage& image = images_[0].images[0];
  const Pyramid* first = pool.Exchange(nullptr, 0, image);
  EXPECT_EQ(pool.Exchange(nullptr, 0, image), first);
  EXPECT_NE(pool.Exchange(first, 1, image), first);
  EXPECT_EQ(pool.Exchange(first, 2, image), first);
}

TEST_F(Tracking, EveryMethodFollowsTheSceneInBothCameras) {
  for (const auto& [method, limit_px] :
       {std::pair{"klt", 0.25}, {"opencv-klt", 1.0}, {"orb", 2.5}}) {
    const std::vector<TrackedFrame> frames = Track({.method = method});
    EXPECT_LT(ErrorPx(frames), limit_px) << method;
    EXPECT_GT(Survivors(frames[10], frames[15], 0), 50) << method;
    EXPECT_GT(Survivors(frames[10], frames[15], 1), 30) << method;
  }
}

TEST_F(Tracking, TheSeedAloneDecidesTheTracks) {
  EXPECT_EQ(Track({}, 3), Track({}, 3));
  EXPECT_NE(Track({}, 3), Track({}, 4));
}

TEST_F(Tracking, SurvivesExposureJumpsAndUnequalExposures) {
  for (size_t i = 0; i < kFrames; ++i) {
    if (i >= 8) Expose(images_[i].images[0], 0.35, 5);
    Expose(images_[i].images[1], 0.6, 60);
  }
  const std::vector<TrackedFrame> frames = Track();
  EXPECT_GT(Survivors(frames[7], frames[8], 0), 110);
  EXPECT_GT(Survivors(frames[7], frames[8], 1), 90);
  EXPECT_LT(ErrorPx(frames), 0.3);
}

TEST_F(Tracking, ResumesAfterBlackFrames) {
  for (size_t i = 6; i < 9; ++i) {
    for (GreyImage& image : images_[i].images) Expose(image, 0.01, 3);
  }
  const std::vector<TrackedFrame> frames = Track();
  EXPECT_TRUE(frames[7].observations.empty());
  EXPECT_GT(Survivors(frames[5], frames[9]), 70);
  EXPECT_LT(ErrorPx(frames), 0.3);
}

TEST_F(Tracking, SurvivesABlurredFrame) {
  for (GreyImage& image : images_[8].images) {
    const std::vector<uint8_t> sharp = image.pixels;
    for (size_t i = 3; i + 3 < sharp.size(); ++i) {
      image.pixels[i] =
          static_cast<uint8_t>(std::accumulate(&sharp[i - 3], &sharp[i + 3] + 1, 0) / 7);
    }
  }
  const std::vector<TrackedFrame> frames = Track();
  EXPECT_GT(Survivors(frames[7], frames[9]), 80);
  EXPECT_LT(ErrorPx(frames), 0.5);
}

TEST_F(Tracking, CarriesOnWithWhicheverCameraHasAnImage) {
  for (size_t i = 3; i < 10; ++i) images_[i].images[0] = {};
  images_[12].images[1] = {};
  const std::vector<TrackedFrame> frames = Track();
  EXPECT_EQ(Survivors(frames[5], frames[5], 0), 0);
  EXPECT_GT(Survivors(frames[2], frames[9], 1), 60);
  EXPECT_GT(Survivors(frames[9], frames[10], 0), 80);
  EXPECT_GT(Survivors(frames[11], frames[13], 1), 80);
  EXPECT_LT(ErrorPx(frames), 0.3);
}

TEST_F(Tracking, NoFeatureLiesUnderTheMask) {
  GreyImage mask = {640, 400, std::vector<uint8_t>(640 * 400, 255)};
  std::fill_n(mask.pixels.begin(), 640 * 200, 0);
  rig_.cameras[0].mask = std::make_shared<const GreyImage>(mask);
  for (const TrackedFrame& frame : Track()) {
    EXPECT_GT(frame.observations.size(), 60);
    for (const Observation& o : frame.observations) EXPECT_TRUE(o.camera == 1 || o.v_px > 200);
  }
}

TEST_F(Tracking, AnImageThatRepeatsInFlightIsPassedOver) {
  for (size_t i = 6; i < 9; ++i) images_[i].images = images_[5].images;
  const std::vector<TrackedFrame> frames = Track();
  EXPECT_TRUE(frames[7].observations.empty());
  EXPECT_GT(Survivors(frames[5], frames[9]), 70);
  EXPECT_LT(ErrorPx(frames), 0.3);
}

Scenario BackToBack() {
  Scenario scenario = LoadScenario("demo");
  scenario.rig.cameras[1].T_i_c.R *= ExpSo3({0, 3, 0});
  return scenario;
}

class TrackingApart : public Tracking {
 protected:
  TrackingApart() : Tracking(BackToBack()) {}
};

TEST_F(TrackingApart, CamerasWithNoCommonViewEachGetTracks) {
  const std::vector<TrackedFrame> frames = Track();
  EXPECT_GT(Survivors(frames[10], frames[15], 0), 80);
  EXPECT_GT(Survivors(frames[10], frames[15], 1), 80);
  EXPECT_LT(ErrorPx(frames), 0.3);
}

TEST(Prediction, TheDeformationIsTheDerivativeOfTheRotatedPixel) {
  const Camera camera = LoadScenario("demo").rig.cameras[0].model;
  const Eigen::Matrix3d turn = ExpSo3({0.05, -0.1, 0.3});
  const Eigen::Vector2d pixel(120, 300);
  const auto moved = [&](const Eigen::VectorXd& d) -> Eigen::VectorXd {
    return camera.Project(turn * camera.Unproject(pixel + d).value()).value();
  };
  const Match match =
      PredictMatch(0, pixel.cast<float>(), *camera.Unproject(pixel), camera, camera, turn).value();
  EXPECT_TRUE(
      test::Near(match.deformation.cast<double>(), test::NumericJacobian(2, moved, 0.01), 1e-5));
}

}  // namespace
}  // namespace rivio
