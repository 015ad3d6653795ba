#include "rivio/evaluation/evaluate.h"

#include <gmock/gmock.h>

#include <Eigen/Geometry>

#include "evaluation/paths.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

Trajectory InOtherWorld(const Trajectory& trajectory) {
  return test::Changed(trajectory, [](const Pose& pose) {
    return Pose{ExpSo3({0.3, -0.2, 1}), {1, 2, 3}} * pose;
  });
}

std::string RefusalOf(const Trajectory& reference, const Trajectory& estimate,
                      const EvaluationOptions& options = {}) {
  try {
    Evaluate(reference, estimate, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Evaluate, ScoresOnlyHorizontalErrorsAgainstAReferenceWithoutHeights) {
  const Trajectory path = test::Sampled(0, 0.1, 100);
  Trajectory level = path;
  for (StampedPose& pose : level.poses) pose.T_w_i.p.z() = 0;
  level.has_orientations = false;
  EXPECT_GT(Evaluate(level, InOtherWorld(path)).metrics.ape.translation_m.rmse, 0.05);
  level.has_heights = false;
  EXPECT_LT(Evaluate(level, InOtherWorld(path)).metrics.ape.translation_m.rmse, 0.002);
  EXPECT_THAT(RefusalOf(path, level), HasSubstr("no heights"));
}

TEST(Evaluate, FindsNothingWrongWithAMovedCopy) {
  const Evaluation result =
      Evaluate(test::Sampled(0, 0.01, 1000), InOtherWorld(test::Sampled(0, 0.1, 100)));
  EXPECT_EQ(result.metrics.matched_poses, 100);
  EXPECT_LT(result.metrics.ape.translation_m.max, 1e-9);
  EXPECT_LT(result.metrics.ape.rotation_deg->max, 1e-8);
  EXPECT_EQ(result.metrics.rpe.at(0).pairs, 99);
  EXPECT_EQ(result.overlap.share, 1);
  EXPECT_THAT(result.warnings, testing::IsEmpty());
}

TEST(Evaluate, ScoresTheOverlapAndPairsAcrossAHoleOnlyUnderEvosRules) {
  const Trajectory reference = test::WithHole(test::Sampled(2, 0.01, 701), 4, 5.1);
  const Trajectory estimate = test::Sampled(0, 0.1, 100);
  EvaluationOptions evos;
  evos.as_evo = true;
  const Evaluation as_evo = Evaluate(reference, estimate, evos);
  EXPECT_EQ(as_evo.metrics.rpe.at(0).pairs, 60);
  EXPECT_THAT(as_evo.warnings, Contains(HasSubstr("1 of the 60 RPE pairs")));

  EvaluationOptions options;
  options.association.method = Association::kInterpolate;
  const Evaluation result = Evaluate(reference, estimate, options);
  EXPECT_EQ(result.metrics.matched_poses, 61);
  EXPECT_EQ(result.metrics.rpe.at(0).pairs, 59);
  EXPECT_DOUBLE_EQ(result.overlap.share, 0.61);
  EXPECT_THAT(result.warnings, ElementsAre(AllOf(HasSubstr("61.0%"), HasSubstr("1 hole"))));
}

TEST(Evaluate, WithholdsRotationAndRpeForPositionsOnly) {
  Trajectory reference = test::Sampled(0, 0.1, 100);
  const Trajectory estimate = InOtherWorld(reference);
  reference.has_orientations = false;
  const Evaluation result = Evaluate(reference, estimate);
  EXPECT_LT(result.metrics.ape.translation_m.max, 1e-9);
  EXPECT_FALSE(result.metrics.ape.rotation_deg);
  EXPECT_TRUE(result.metrics.rpe.empty());
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("reference has positions only")));
}

TEST(Evaluate, LeavesOutAnRpeLongerThanThePath) {
  EvaluationOptions options;
  options.rpe = {{500, RpeUnit::kMetres}, {1, RpeUnit::kMetres}};
  const Evaluation result =
      Evaluate(test::Sampled(0, 0.1, 100), test::Sampled(0, 0.1, 100), options);
  ASSERT_EQ(result.metrics.rpe.size(), 1);
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("500 m apart")));
}

TEST(Evaluate, EstimatesATimeOffsetOfEitherSign) {
  EvaluationOptions options;
  options.association.method = Association::kInterpolate;
  options.estimate_time_offset = true;
  for (const double offset_s : {-0.7321, 0.0, 0.0123}) {
    const Trajectory estimate =
        test::Sampled(1, 0.1, 150, [&](double t_s) { return test::WindingPose(t_s + offset_s); });
    const Evaluation result =
        Evaluate(test::Sampled(0, 0.01, 1700), InOtherWorld(estimate), options);
    EXPECT_NEAR(result.time_offset_s, offset_s, 1e-5);
    EXPECT_LT(result.metrics.ape.translation_m.rmse, 1e-4);
  }
}

TEST(Evaluate, SaysWhenTheTimeOffsetLiesBeyondTheSearch) {
  EvaluationOptions options;
  options.estimate_time_offset = true;
  options.max_time_offset_s = 0.1;
  const Trajectory estimate =
      test::Sampled(1, 0.1, 150, [](double t_s) { return test::WindingPose(t_s + 0.5); });
  EXPECT_THAT(Evaluate(test::Sampled(0, 0.01, 1700), estimate, options).warnings,
              Contains(HasSubstr("--max-time-offset")));
}

TEST(Evaluate, NamesATimeOffsetThatWouldFit) {
  const Trajectory reference = test::Sampled(0, 0.01, 1700);
  const auto warnings_at = [&](double offset_s) {
    const Trajectory estimate =
        test::Sampled(1, 0.1, 150, [&](double t_s) { return test::WindingPose(t_s + offset_s); });
    return Evaluate(reference, InOtherWorld(estimate)).warnings;
  };
  EXPECT_THAT(warnings_at(0), testing::IsEmpty());
  EXPECT_THAT(warnings_at(0.03), ElementsAre(HasSubstr("+0.030 s added")));
  EXPECT_THAT(warnings_at(-0.6), ElementsAre(HasSubstr("-0.600 s added")));
}

TEST(Evaluate, NamesAReferenceInMillimetres) {
  const Trajectory estimate = test::Sampled(0, 0.1, 150);
  const Trajectory reference = test::Changed(InOtherWorld(estimate), [](const Pose& pose) {
    return Pose{pose.R, 1000 * pose.p};
  });
  EXPECT_THAT(Evaluate(reference, estimate).warnings,
              ElementsAre(HasSubstr("1000 times the size")));
  EvaluationOptions options;
  options.alignment.kind = AlignmentKind::kSim3;
  EXPECT_THAT(Evaluate(reference, estimate, options).warnings, testing::IsEmpty());
}

TEST(Evaluate, NamesTheOrientationConventionThatWouldFit) {
  const Trajectory reference = test::Sampled(0, 0.1, 150);
  const auto warnings_under =
      [&](const std::function<Eigen::Matrix3d(const Eigen::Matrix3d&)>& change) {
        const Evaluation result =
            Evaluate(reference, test::Changed(InOtherWorld(reference), [&](const Pose& pose) {
                       return Pose{change(pose.R), pose.p};
                     }));
        EXPECT_GT(result.metrics.ape.rotation_deg->rmse, 20) << "it must be scored as given";
        return result.warnings;
      };
  EXPECT_THAT(
      warnings_under([](const Eigen::Matrix3d& R) -> Eigen::Matrix3d { return R.transpose(); }),
      ElementsAre(HasSubstr("estimate's quaternions conjugated")));
  EXPECT_THAT(warnings_under([](const Eigen::Matrix3d& R) -> Eigen::Matrix3d {
                return R * ExpSo3({0, 0, -90 / kDegreesPerRadian});
              }),
              ElementsAre(HasSubstr("90.0 deg about (0.00, 0.00, 1.00)")));
  EXPECT_THAT(warnings_under([](const Eigen::Matrix3d& R) {
                const Eigen::Quaterniond q(R);  // Written w x y z, and read as x y z w.
                return Eigen::Quaterniond(q.z(), q.w(), q.x(), q.y()).toRotationMatrix();
              }),
              ElementsAre(HasSubstr("estimate's quaternions read with w first")));
  EXPECT_THAT(warnings_under([](const Eigen::Matrix3d& R) {
                const Eigen::Quaterniond q(R);  // Written x y z w, and read as w x y z.
                return Eigen::Quaterniond(q.x(), q.y(), q.z(), q.w()).toRotationMatrix();
              }),
              ElementsAre(HasSubstr("estimate's quaternions read with w last")));
}

TEST(Evaluate, NamesWhatAStraightOrMotionlessPathLeavesFree) {
  const auto evaluate_along = [](const Eigen::Vector3d& velocity_mps, AlignmentKind kind) {
    const Trajectory path = test::Sampled(0, 0.1, 50, [&](double t_s) {
      return Pose{test::WindingPose(t_s).R, Eigen::Vector3d(0.1, 0.2, 0.3) + t_s * velocity_mps};
    });
    EvaluationOptions options;
    options.alignment.kind = kind;
    options.as_evo = true;
    const Evaluation result = Evaluate(path, path, options);
    EXPECT_LT(result.metrics.ape.translation_m.max, 1e-9);
    EXPECT_LT(result.metrics.ape.rotation_deg->max, 0.1) << "a free rotation must stay unused";
    return result.warnings;
  };
  EXPECT_THAT(evaluate_along({0.6, 0.8, 0}, AlignmentKind::kSe3),
              ElementsAre(HasSubstr("straight line along (0.60, 0.80, 0.00)")));
  EXPECT_THAT(evaluate_along({0.6, 0.8, 0}, AlignmentKind::kPositionYaw), testing::IsEmpty());
  EXPECT_THAT(evaluate_along({0, 0, 1}, AlignmentKind::kPositionYaw),
              ElementsAre(HasSubstr("cannot fix yaw")));
  EXPECT_THAT(evaluate_along({0, 0, 0}, AlignmentKind::kSim3),
              ElementsAre(HasSubstr("motionless")));
}

TEST(Evaluate, RefusesWithBothTimeRanges) {
  const Trajectory reference = test::Sampled(0, 0.1, 11);
  EXPECT_THAT(RefusalOf(reference, test::Sampled(50, 0.1, 11)),
              AllOf(HasSubstr("do not overlap"), HasSubstr("0.000000000 to 1.000000000"),
                    HasSubstr("50.000000000 to 51.000000000")));
  EXPECT_THAT(
      RefusalOf(reference, test::Sampled(0.05, 0.1, 11)),
      AllOf(HasSubstr("too few"), HasSubstr("0.050000000 to 1.05"), HasSubstr("--max-diff")));
}

TEST(Evaluate, RefusesWhatMakesNoSense) {
  const Trajectory good = test::Sampled(0, 0.1, 11);
  Trajectory rows = test::Sampled(0, 1e-9, 10);
  rows.has_stamps = false;
  EXPECT_THAT(RefusalOf(good, rows), HasSubstr("has 11 and the estimate 10"));
  EXPECT_THAT(RefusalOf(good, {}), HasSubstr("no poses"));
  Trajectory diverged = good;
  diverged.poses[4].T_w_i.p.x() = 1e200;
  EXPECT_THAT(RefusalOf(good, diverged), HasSubstr("pose 5 of the estimate"));

  EvaluationOptions options;
  options.rpe = {{0.5, RpeUnit::kFrames}};
  EXPECT_THAT(RefusalOf(good, good, options), HasSubstr("whole number"));
  options.rpe = {{1, RpeUnit::kSeconds}};
  EXPECT_THAT(RefusalOf(rows, rows, options), HasSubstr("needs timestamps"));
}

}  // namespace
}  // namespace rivio
