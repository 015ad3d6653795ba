#include "pipeline/stages/perturbations.h"

#include <gmock/gmock.h>

#include <set>

#include "common/time.h"
#include "rivio/geometry/so3.h"
#include "rivio/simulation/scenario.h"

namespace rivio {
namespace {

class HardshipDraws : public testing::Test {
 protected:
  HardshipDraws() {
    for (int64_t i = 0; i <= 4000; ++i) imu_.push_back({i * 5'000'000});
    input_.imu = imu_;
    input_.start.state.T_w_i.p = {100, 0, 0};
  }

  static TrackedFrame FrameAt(double t_s, int tracks) {
    TrackedFrame frame = {ToNanoseconds(t_s), {}};
    for (int id = 0; id < tracks; ++id) {
      for (const int camera : {0, 1}) frame.observations.push_back({id, camera, 0, 0});
    }
    return frame;
  }

  std::vector<ImuSample> imu_;
  EstimatorInput input_ = {{LoadScenario("demo").rig, {}, {}}, {}};
};

TEST_F(HardshipDraws, NoneChangeNothing) {
  Perturbations none({}, 1, input_);
  const TrackedFrame frame = FrameAt(5, 10);
  EXPECT_EQ(none.Apply(frame), frame);
  EXPECT_EQ(none.input().imu.data(), imu_.data());
  EXPECT_EQ(ValuesOf(none.input().options), ValuesOf(input_.options));
  EXPECT_TRUE(none.input().start.covariance.isZero(0));
}

TEST_F(HardshipDraws, ImuNoiseIsAsLargeAsTheFilterIsTold) {
  constexpr int kSeeds = 12;
  double white2 = 0;
  double walk2 = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const Perturbations hardships({.imu_noise = 2}, seed, input_);
    for (const ImuSample& sample : hardships.input().imu.first(400))
      white2 += sample.gyro_radps.squaredNorm();
    Eigen::Vector3d last_bias = Eigen::Vector3d::Zero();
    for (const ImuSample& sample : hardships.input().imu.last(200))
      last_bias += sample.accel_mps2 / 200;
    walk2 += last_bias.squaredNorm();
  }
  EXPECT_NEAR(std::sqrt(white2 / (3 * kSeeds * 400) * 0.005), 0.016, 0.0005);
  EXPECT_NEAR(std::sqrt(walk2 / (3 * kSeeds) / 19.5), 0.1, 0.03);

  const Perturbations hardships({.imu_noise = 2}, 0, input_);
  const ImuNoise before = AssumedImuNoise(input_.rig.imu_noise, input_.options);
  const ImuNoise after =
      AssumedImuNoise(hardships.input().rig.imu_noise, hardships.input().options);
  EXPECT_DOUBLE_EQ(after.accel_density, std::hypot(before.accel_density, 0.038));
  EXPECT_DOUBLE_EQ(after.gyro_walk, std::hypot(before.gyro_walk, 0.0008));
}

TEST_F(HardshipDraws, ErrorsOfTheStartMatchItsCovariance) {
  constexpr int kSeeds = 500;
  const std::shared_ptr<const ErrorModel> conventional = FindFilter("msckf").model;
  Vector15d squares = Vector15d::Zero();
  Vector15d claimed;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const Perturbations hardships({.start_error = 2, .yaw_sigma_deg = 5}, seed, input_);
    NavState truth = input_.start.state;
    truth.T_w_i = hardships.Misaligned(truth.T_w_i);
    squares += conventional->Difference(hardships.input().start.state, truth).cwiseAbs2() / kSeeds;
    claimed = hardships.input().start.covariance.diagonal();
  }
  EXPECT_NEAR(kDegreesPerRadian * std::sqrt(claimed[2]), 5, 1e-9);
  EXPECT_NEAR(std::sqrt(claimed[kGyroBiasError]), 0.01, 1e-9);
  for (int i = 0; i < kNavErrorSize; ++i)
    EXPECT_NEAR(squares[i], claimed[i], 0.25 * claimed[i] + 1e-20) << i;
}

TEST_F(HardshipDraws, TracksAreLostWholeAndPixelsGetTheirNoise) {
  Perturbations hardships({.track_loss = 0.75, .pixel_noise_px = 2}, 1, input_);
  const TrackedFrame first = hardships.Apply(FrameAt(1, 2000));
  const TrackedFrame second = hardships.Apply(FrameAt(2, 2000));
  EXPECT_NEAR(static_cast<double>(first.observations.size()), 1000, 120);
  ASSERT_EQ(first.observations.size(), second.observations.size());
  double change2 = 0;
  for (size_t i = 0; i < first.observations.size(); ++i) {
    ASSERT_EQ(first.observations[i].track_id, second.observations[i].track_id);
    change2 += (first.observations[i].pixel() - second.observations[i].pixel()).squaredNorm();
  }
  EXPECT_NEAR(std::sqrt(change2 / 4 / static_cast<double>(first.observations.size())), 2, 0.1);
  EXPECT_DOUBLE_EQ(hardships.input().options.pixel_sigma_px, 2.5);
  EXPECT_NE(
      Perturbations({.track_loss = 0.75, .pixel_noise_px = 2}, 2, input_).Apply(FrameAt(1, 2000)),
      first);
}

TEST_F(HardshipDraws, BlackoutsTakeTheirShareAndEndEveryTrack) {
  Perturbations hardships({.blackout_s = 1.5}, 1, input_);
  int dark = 0;
  std::set<int64_t> ids;
  for (int frame = 0; frame < 600; ++frame) {
    const std::vector<Observation>& seen = hardships.Apply(FrameAt(0.05 * frame, 1)).observations;
    if (seen.empty()) ++dark;
    if (!seen.empty()) ids.insert(seen.front().track_id);
    EXPECT_TRUE(frame >= 40 || !seen.empty());
  }
  EXPECT_EQ(dark, 3 * 30);
  EXPECT_EQ(ids.size(), 4);
}

}  // namespace
}  // namespace rivio
