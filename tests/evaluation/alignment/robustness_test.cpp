#include <gmock/gmock.h>

#include "rivio/evaluation/evaluate.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using testing::Contains;
using testing::HasSubstr;

Trajectory Sampled(int count, const std::function<Pose(double t_s)>& pose_at) {
  Trajectory trajectory;
  for (int64_t i = 0; i < count; ++i)
    trajectory.poses.push_back({i * 100'000'000, pose_at(0.1 * static_cast<double>(i))});
  return trajectory;
}

Pose Winding(double t_s) {
  return {ExpSo3({0, 0.2 * std::sin(t_s), 0.3 * t_s}),
          {std::cos(0.3 * t_s), 0.05 * t_s, 0.3 * std::sin(0.7 * t_s)}};
}

TEST(RobustAlignment, FindsTheScaleWhateverAThirdOfThePosesDo) {
  const Trajectory reference = Sampled(600, Winding);
  for (const auto& [first, end, step] :
       {std::tuple(540, 600, 1), {300, 301, 1}, {0, 600, 3}, {0, 200, 1}}) {
    Trajectory estimate = reference;
    for (StampedPose& pose : estimate.poses) pose.T_w_i.p /= 1.2;
    for (int i = first; i < end; i += step)
      estimate.poses[i].T_w_i.p.x() += 1000.0 * (i + 1 - first) / (end - first);
    const Evaluation result = Evaluate(reference, estimate, {{}, {AlignmentKind::kSim3, 0.05}});
    EXPECT_NEAR(result.alignment.scale, 1.2, 1e-3) << first;
    EXPECT_THAT(result.warnings, testing::IsEmpty()) << first;
  }
}

TEST(StraightPath, OrientationsFixTheRotationAboutItUnlessEvosFiguresAreWanted) {
  const Trajectory reference = Sampled(600, [](double t_s) {
    return Pose{ExpSo3({0, 0, 0.05 * std::sin(t_s)}), {t_s, 0.01 * std::sin(t_s), 0}};
  });
  Trajectory estimate = reference;
  for (StampedPose& pose : estimate.poses) pose.T_w_i.p.z() += pose.T_w_i.p.y();
  EXPECT_LT(Evaluate(reference, estimate).metrics.ape.rotation_deg.value_or(Statistics{9}).rmse,
            0.01);
  EXPECT_GT(Evaluate(reference, estimate, {.association = {}, .alignment = {}, .as_evo = true})
                .metrics.ape.rotation_deg.value_or(Statistics())
                .rmse,
            30);
}

TEST(Resets, AreScoredAsTheyAreAndEachPartAlone) {
  const Trajectory reference = Sampled(600, Winding);
  const Trajectory estimate = Sampled(
      600, [](double t_s) { return Winding(25 * std::floor(t_s / 25)).Inverse() * Winding(t_s); });
  const Evaluation result = Evaluate(reference, estimate);
  EXPECT_GT(result.metrics.ape.translation_m.rmse, 0.3);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("2 resets")));
  ASSERT_EQ(result.metrics.parts.size(), 3);
  for (const ScoredPart& part : result.metrics.parts) EXPECT_LT(part.ape.translation_m.rmse, 1e-6);
}

TEST(TwoFiles, AreScoredAsGivenAndTheExplanationIsNamed) {
  const Trajectory reference = Sampled(600, Winding);
  const auto warnings_with = [&](const std::function<Pose(const Pose&)>& change) {
    return Evaluate(reference, Sampled(600, [&](double t_s) { return change(Winding(t_s)); }))
        .warnings;
  };
  EXPECT_THAT(warnings_with(&Pose::Inverse), Contains(HasSubstr("poses inverted")));
  EXPECT_THAT(warnings_with([](const Pose& pose) {
                return pose * Pose{Eigen::Matrix3d::Identity(), {0.5, 0, 0}};
              }),
              Contains(HasSubstr("moved by (-0.50, 0.00, 0.00) m")));
}

TEST(KittiDrift, IsTheMeanErrorOverEachSegmentsLength) {
  const auto drive = [](double stretch) {
    return Sampled(1000, [=](double t_s) {
      return Pose{ExpSo3({0, 0, stretch * 1e-5 * t_s}), {stretch * 10 * t_s, 0, 0}};
    });
  };
  const std::optional<Drift> drift = Evaluate(drive(1), drive(1.02)).metrics.drift;
  ASSERT_TRUE(drift);
  // A segment ends at the first pose beyond its length, here up to 1 m on.
  EXPECT_NEAR(drift->translation_percent, 2.005, 0.006);
  EXPECT_NEAR(drift->rotation_deg_per_100m, 0.02 * 1e-4 * kDegreesPerRadian, 1e-6);
  EXPECT_EQ(drift->segments, 440);
}

TEST(ControlPoints, GiveTheShareWithinEachDistance) {
  const Trajectory estimate = Sampled(600, Winding);
  Trajectory points;
  for (size_t i = 0; i < 600; i += 150) points.poses.push_back(estimate.poses[i]);
  points.poses[1].T_w_i.p.x() += 0.05;
  const Evaluation result = Evaluate(points, estimate, {{}, {AlignmentKind::kNone}});
  ASSERT_EQ(result.metrics.within.size(), 3);
  EXPECT_EQ(result.metrics.within[0].share, 0.75);
  EXPECT_EQ(result.metrics.within[1].share, 1);
}

}  // namespace
}  // namespace rivio
