#include <gmock/gmock.h>

#include "common/time.h"
#include "evaluation/indexed_score.h"
#include "evaluation/reference/coordinates.h"
#include "pipeline/reference/reference_preparation.h"
#include "pipeline/tracking/tracking.h"
#include "rivio/common/error.h"
#include "rivio/geometry/so3.h"
#include "rivio/simulation/simulator.h"
#include "support/numeric.h"

namespace rivio {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class SimulatedTruth : public testing::Test {
 protected:
  SimulatedTruth() {
    data_.rig = simulator_.DeclaredRig();
    data_.imu = simulator_.Imu(1).samples;
    for (size_t i = 0; i < simulator_.frame_count(); ++i)
      data_.frames.push_back({simulator_.FrameStamp(i)});
  }

  GroundTruth TruthEvery(int64_t step_ns, int64_t late_ns = 0) const {
    GroundTruth truth;
    for (int64_t t_ns = Simulator::kStartNs + late_ns; t_ns < data_.frames.back().t_ns;
         t_ns += step_ns) {
      truth.trajectory.poses.push_back({t_ns, simulator_.PoseAt(t_ns)});
    }
    return truth;
  }

  GroundTruth Spoilt(const std::function<void(StampedPose&)>& spoil) const {
    GroundTruth truth = TruthEvery(20'000'000);
    std::ranges::for_each(truth.trajectory.poses, spoil);
    return truth;
  }

  /// The names of its corrections.
  std::vector<std::string> Prepare(GroundTruth& truth, bool adapts = true) {
    const ReferencePreparation preparation(truth.trajectory, data_, options_, adapts);
    preparation.Apply(truth);
    positions_ = preparation.positions();
    warnings_.clear();
    for (const Problem& problem : truth.warnings) warnings_ += problem.Text();
    std::vector<std::string> names;
    for (const Adaptation& each : preparation.corrections())
      names.push_back(each.what.substr(each.what.find('.') + 1));
    return names;
  }

  static ApeResult Score(const Trajectory& reference, const Trajectory& estimate) {
    return ScoreRun(reference, estimate).se3.metrics.ape;
  }

  void ExpectPerfectScore(const GroundTruth& truth, double within_m = 0.002) const {
    const ApeResult ape = Score(truth.trajectory, TruthEvery(50'000'000).trajectory);
    EXPECT_LT(ape.translation_m.rmse, within_m) << warnings_;
    EXPECT_LT(ape.rotation_deg.value_or(Statistics()).rmse, 0.3) << warnings_;
  }

  static double SecondsOf(const StampedPose& pose) {
    return ToSeconds(pose.t_ns - Simulator::kStartNs);
  }

  const Simulator simulator_{LoadScenario("demo")};
  SequenceData data_;
  SequenceOptions options_;
  PositionTrust positions_ = PositionTrust::kMetric;
  std::string warnings_;
};

TEST_F(SimulatedTruth, IsLeftAloneWhenItIsCleanAtAnyRateAndNoise) {
  std::mt19937 random(1);
  int changed = 0;
  for (int draw = 0; draw < 50; ++draw) {
    data_.imu = simulator_.Imu(draw).samples;
    GroundTruth truth = TruthEvery(int64_t{5'000'000} << (draw % 6));
    truth.trajectory.has_orientations = draw % 7 != 0;
    const double noise_m = 1e-4 * std::pow(4, draw % 5);
    for (StampedPose& pose : truth.trajectory.poses)
      pose.T_w_i = pose.T_w_i * Pose{ExpSo3(test::RandomVector(random, noise_m / 2)),
                                     test::RandomVector(random, noise_m)};
    changed += Prepare(truth).empty() && warnings_.empty() ? 0 : 1;
  }
  EXPECT_LE(changed, 1);
}

TEST_F(SimulatedTruth, IsLevelledByTheAccelerometer) {
  const GroundTruth level = TruthEvery(20'000'000);
  for (const auto& [roll_deg, tolerance_m] :
       {std::pair{180.0, 1e-9}, {-90.0, 1e-9}, {35.0, 0.05}}) {
    GroundTruth truth = level;
    truth.trajectory = InWorld({ExpSo3({roll_deg / kDegreesPerRadian, 0, 0})}, level.trajectory);
    EXPECT_THAT(Prepare(truth), IsEmpty());
    EXPECT_THAT(warnings_, HasSubstr("to z up"));
    EXPECT_NEAR(truth.trajectory.poses.back().T_w_i.p.z(),
                level.trajectory.poses.back().T_w_i.p.z(), tolerance_m);
  }
}

TEST_F(SimulatedTruth, HeldFlippedAndStrayPosesBecomeHoles) {
  const int64_t held_ns = Simulator::kStartNs + ToNanoseconds(8);
  for (const std::function<Pose(const Pose&)>& lost : std::vector<std::function<Pose(const Pose&)>>{
           [&](const Pose& /*pose*/) { return simulator_.PoseAt(held_ns); },
           [](const Pose& /*pose*/) { return Pose(); },
           [](const Pose& pose) {
             return pose * Pose{ExpSo3({0, 1.6, 0})};
           },
           [](const Pose& pose) {
             return Pose{pose.R, pose.p + Eigen::Vector3d(0.5, 0, 0)};
           }}) {
    GroundTruth truth = Spoilt([&](StampedPose& pose) {
      if (SecondsOf(pose) > 8 && SecondsOf(pose) < 9.5) pose.T_w_i = lost(pose.T_w_i);
    });
    EXPECT_THAT(Prepare(truth), ElementsAre("holes"));
    EXPECT_NEAR(truth.trajectory.poses.size(), 925, 3);
    ExpectPerfectScore(truth);
  }
}

TEST_F(SimulatedTruth, GetsTheClockThatTheImuShowsOrThatIsGiven) {
  for (const double late_s : {0.015, -0.4, 18.0, -37.0}) {
    GroundTruth truth = Spoilt([&](StampedPose& pose) { pose.t_ns += ToNanoseconds(late_s); });
    GroundTruth as_given = truth;
    EXPECT_THAT(Prepare(truth), ElementsAre("time_offset_s")) << late_s;
    ExpectPerfectScore(truth);
    EXPECT_THAT(Prepare(as_given, /*adapts=*/false), IsEmpty());
    EXPECT_THAT(warnings_, HasSubstr("scored as given"));
  }
  GroundTruth far = Spoilt([](StampedPose& pose) { pose.t_ns += ToNanoseconds(1000); });
  EXPECT_THAT([&] { Prepare(far); },
              testing::ThrowsMessage<InputError>(HasSubstr("--truth-offset -")));
  options_.truth_offset_s = -1000;
  EXPECT_THAT(Prepare(far), IsEmpty());
  ExpectPerfectScore(far);
}

TEST_F(SimulatedTruth, OnTheCamerasClockGetsJustThat) {
  data_.clock.offset_ns = 60'000'000;
  GroundTruth on_imu = TruthEvery(20'000'000);
  EXPECT_THAT(Prepare(on_imu), IsEmpty());
  GroundTruth truth = Spoilt([](StampedPose& pose) { pose.t_ns -= 60'000'000; });
  EXPECT_THAT(Prepare(truth), ElementsAre("time_offset_s"));
  EXPECT_EQ(truth.trajectory.poses[7].t_ns, on_imu.trajectory.poses[7].t_ns);
  options_.ground_truth_clock = GroundTruthClock::kCamera;
  Prepare(on_imu);
  EXPECT_THAT(warnings_, HasSubstr("Drop --groundtruth-clock"));
}

TEST_F(SimulatedTruth, EveryConventionIsUndone) {
  for (const PoseConvention& convention : PoseConventions().subspan(1)) {
    GroundTruth truth = Spoilt([&](StampedPose& pose) {
      // Each comes round in twelve steps, or a part of them.
      for (int i = 0; i < 11; ++i) pose.T_w_i = convention.undo(pose.T_w_i);
    });
    EXPECT_THAT(Prepare(truth), ElementsAre("convention")) << convention.undoing;
    ExpectPerfectScore(truth);
  }
}

TEST_F(SimulatedTruth, OfAnotherBodyIsMovedToTheImu) {
  GroundTruth of_camera =
      Spoilt([&](StampedPose& pose) { pose.T_w_i = pose.T_w_i * data_.rig.cameras[0].T_i_c; });
  EXPECT_THAT(Prepare(of_camera), ElementsAre("body"));
  ExpectPerfectScore(of_camera);
  GroundTruth of_base = Spoilt([](StampedPose& pose) {
    pose.T_w_i = pose.T_w_i * Pose{ExpSo3({0, 1.2, 0.4}), {0.6, -0.3, 0.5}};
  });
  EXPECT_THAT(Prepare(of_base), ElementsAre("body_rotation", "lever_arm_m"));
  ExpectPerfectScore(of_base, 0.02);
}

TEST_F(SimulatedTruth, AFalseScaleIsNeverAppliedAndLeavesOnlyFiguresWithoutLengths) {
  GroundTruth truth = Spoilt([](StampedPose& pose) { pose.T_w_i.p *= 0.7; });
  const Pose given = truth.trajectory.poses[500].T_w_i;
  EXPECT_THAT(Prepare(truth), ElementsAre("lengths"));
  EXPECT_EQ(truth.trajectory.poses[500].T_w_i.p, given.p);
  const RunScore score = ScoreForeignRun(truth.trajectory, {.positions = positions_},
                                         TruthEvery(50'000'000).trajectory, {});
  EXPECT_TRUE(std::isnan(score.se3.metrics.ape.translation_m.rmse));
  EXPECT_THAT(score.se3.metrics.rpe, IsEmpty());
  EXPECT_LT(score.shape_error_percent.value_or(1), 0.01);
}

TEST_F(SimulatedTruth, OrientationsThatAreNotThisBodysAreWithheld) {
  GroundTruth truth = Spoilt([](StampedPose& pose) {
    pose.T_w_i.R = ExpSo3({0.1 * std::sin(4 * SecondsOf(pose)), 0, 0});
  });
  EXPECT_THAT(Prepare(truth), ElementsAre("orientations"));
  EXPECT_FALSE(truth.trajectory.has_orientations);
}

TEST_F(SimulatedTruth, AnEstimateGetsTheRigsConventionsAndKeepsItsOwnFaults) {
  data_.clock.offset_ns = 120'000'000;
  const auto error_m = [&](const std::function<void(StampedPose&)>& spoil) {
    Trajectory estimate = Spoilt(spoil).trajectory;
    Pose T_b_i;
    PrepareEstimate(data_, {}, estimate, T_b_i);
    return Score(TruthEvery(5'000'000).trajectory, estimate).translation_m.rmse;
  };
  EXPECT_LT(error_m([&](StampedPose& pose) {
              pose = {pose.t_ns - 120'000'000, pose.T_w_i * data_.rig.cameras[0].T_i_c};
            }),
            1e-3);
  EXPECT_GT(error_m([](StampedPose& pose) { pose.t_ns += 50'000'000; }), 0.03);
  EXPECT_GT(error_m([](StampedPose& pose) { pose.T_w_i.p *= 1.05; }), 0.05);
  EXPECT_GT(error_m([](StampedPose& pose) { pose.T_w_i = pose.T_w_i.Inverse(); }), 0.5);
}

TEST_F(SimulatedTruth, GivesAStartWithinItsSigmasAtAnyRateThatIsScored) {
  for (const int64_t step_ns : {104'000'000, 1'000'000'000}) {
    const FilterStart start = StartFromGroundTruth(TruthEvery(step_ns, 4'025'000'000), data_);
    const NavState expected = simulator_.StateAt(start.t_ns);
    EXPECT_LT(start.t_ns, Simulator::kStartNs + 4'100'000'000);
    EXPECT_LT((start.state.T_w_i.p - expected.T_w_i.p).norm(), 0.02);
    EXPECT_LT((start.state.v_w_mps - expected.v_w_mps).norm(),
              2 * std::sqrt(start.covariance(kVelocityError, kVelocityError)));
  }
}

}  // namespace

}  // namespace rivio
