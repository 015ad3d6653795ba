#include <gmock/gmock.h>
#include <random>

#include "evaluation/paths.h"
#include "evaluation/reference/coordinates.h"
#include "evaluation/reference/sampling.h"
#include "geometry/geodesy.h"
#include "support/numeric.h"

namespace rivio {
namespace {

auto WarnsOf(const char* text) {
  return testing::Contains(testing::HasSubstr(text));
}

TEST(Reference, OnTheGlobeIsScoredInLocalMetres) {
  const Trajectory local = test::Sampled(0, 0.05, 300);
  const Trajectory on_globe = InWorld(EastNorthUpAt(EarthCentredOf(-33.9, 151.2, 40)), local);
  const RunScore score = ScoreRun(on_globe, local);
  EXPECT_LT(score.posyaw_ape.translation_m.rmse, 1e-4);
  EXPECT_THAT(score.se3.warnings, WarnsOf("east, north and up"));
  EXPECT_LT(Evaluate(on_globe, on_globe, {.association = {}, .alignment = {AlignmentKind::kNone}})
                .metrics.ape.translation_m.max,
            1e-6);
  EXPECT_FALSE(LooksEarthCentred({320'000, 6'370'000, 20}));  // UTM, in Scandinavia.
}

TEST(Reference, InDegreesIsRecognisedWithoutAHeaderInEitherOrder) {
  const Trajectory local = test::Sampled(0, 0.05, 300);
  for (const bool latitude_first : {true, false}) {
    Trajectory degrees = test::Changed(local, [&](const Pose& pose) {
      // A degree is 111,229 m north and 71,696 m east at this latitude.
      const double latitude = 50 + pose.p.y() / 111'229;
      const double longitude = 8 + pose.p.x() / 71'696;
      return Pose{.p = {latitude_first ? latitude : longitude,
                        latitude_first ? longitude : latitude, pose.p.z()}};
    });
    degrees.has_orientations = false;
    const RunScore score = ScoreRun(degrees, local);
    EXPECT_LT(score.posyaw_ape.translation_m.rmse, 1e-3);
    EXPECT_THAT(score.se3.warnings, WarnsOf(latitude_first ? "as latitude," : "as longitude,"));
  }
  const Trajectory small = test::Changed(local, [](const Pose& pose) {
    return Pose{pose.R, 0.02 * pose.p};
  });
  EXPECT_THAT(ScoreRun(small, local).se3.warnings, testing::Not(WarnsOf("latitude")));
}

TEST(Reference, OrEstimateWithAnotherAxisUpIsLevelledForPosyaw) {
  const Trajectory level = test::Sampled(0, 0.05, 300);
  for (const double roll_deg : {90, 180, -90}) {
    const Trajectory rolled = InWorld(
        {ExpSo3({roll_deg / kDegreesPerRadian, 0, 0}) * ExpSo3({0, 0, 1}), {4, 5, 6}}, level);
    EXPECT_LT(ScoreRun(rolled, level).posyaw_ape.translation_m.rmse, 1e-6);
    EXPECT_LT(ScoreRun(level, rolled).posyaw_ape.translation_m.rmse, 1e-6);
    EXPECT_THAT(ScoreRun(rolled, level).se3.warnings, WarnsOf("turned to z up"));
  }
  const RunScore leaning = ScoreRun(InWorld({ExpSo3({0.6, 0, 0})}, level), level);
  EXPECT_GT(leaning.posyaw_ape.translation_m.rmse, 0.5);
  EXPECT_THAT(leaning.se3.warnings, WarnsOf("34 deg apart"));
}

TEST(Reference, IsCoveredByKeyframesButNotByAPartOrAcrossALoss) {
  const Trajectory reference = test::Sampled(0, 0.05, 201);
  const auto share = [&](const Trajectory& estimate) {
    return Evaluate(reference, estimate).overlap.reference_share.value_or(0);
  };
  EXPECT_EQ(share(test::Sampled(0, 0.5, 21)), 1);
  EXPECT_NEAR(share(test::WithHole(reference, 2, 6)), 0.6, 0.01);
  EXPECT_NEAR(share(test::Sampled(0, 0.05, 61)), 0.3, 0.01);
  EXPECT_THAT(Evaluate(reference, test::Sampled(0, 0.05, 61)).warnings, WarnsOf("covers only 30%"));
}

TEST(Reference, ScatterIsToldFromMotion) {
  std::mt19937 random(1);
  const Trajectory smooth = test::Sampled(0, 0.02, 1500);
  EXPECT_LT(MeasureScatter(smooth).position_m, 1e-6);
  std::normal_distribution<double> normal;
  const auto noise = [&] {
    return Eigen::Vector3d{normal(random), normal(random), normal(random)};
  };
  const ReferenceNoise scatter = MeasureScatter(test::Changed(smooth, [&](const Pose& pose) {
    return pose * Pose{ExpSo3(0.2 / kDegreesPerRadian * noise()), 0.005 * noise()};
  }));
  EXPECT_NEAR(scatter.position_m, 0.005, 0.0005);
  EXPECT_NEAR(scatter.rotation_deg, 0.2, 0.02);
}

TEST(Reference, AloneIsSuspectedOfOtherQuaternionsBesideAnEstimateOfOurOwn) {
  const Trajectory truth = test::Sampled(0, 0.05, 300);
  const Trajectory conjugated = test::Changed(truth, [](const Pose& pose) {
    return Pose{pose.R.transpose(), pose.p};
  });
  const auto warnings_of_own = [](const Trajectory& reference, const Trajectory& own) {
    std::vector<StateEstimate> estimates;
    estimates.reserve(own.poses.size());
    for (const StampedPose& pose : own.poses) estimates.push_back({pose.t_ns, {pose.T_w_i}});
    return ScoreRun(reference, estimates, WorldPoseError).se3.warnings;
  };
  EXPECT_THAT(ScoreRun(truth, conjugated).se3.warnings, WarnsOf("the estimate's quaternions"));
  EXPECT_THAT(warnings_of_own(truth, conjugated),
              testing::Not(WarnsOf("the estimate's quaternions")));
  EXPECT_THAT(warnings_of_own(conjugated, truth), WarnsOf("the reference's quaternions"));
}

}  // namespace

}  // namespace rivio
