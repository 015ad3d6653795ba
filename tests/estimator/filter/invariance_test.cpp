// The paper's Theorems 2 to 5.
#include <Eigen/LU>

#include "estimator/fixtures.h"

namespace rivio {
namespace {

/// The audit's limit. Rounding, times ten metres of added uncertainty, leaves up to a third of it.
constexpr double kInvariantWithinM = 1e-4;

bool IsConventional(const std::string& name) {
  return name == "msckf" || name == "ekf";
}

class Invariance : public testing::TestWithParam<std::string> {
 protected:
  struct Outcome {
    std::vector<StateEstimate> estimates;
    double leak = 0;
  };

  Outcome RunFrom(const FilterStart& start, const EstimatorOptions& options) const {
    Filter filter(FindFilter(GetParam()), simulator_.DeclaredRig(), WithExactNoise(options, 1.5),
                  start);
    filter.WatchUnobservableDirections();
    auto estimates = test::RunAll(filter, simulator_.Imu(1).samples, test::AllFrames(simulator_));
    EXPECT_EQ(estimates.size(), simulator_.frame_count());
    return {std::move(estimates), filter.unobservable_leak()};
  }

  static double LargestShift(const Outcome& a, const Outcome& b, const Pose& T_b_a = {}) {
    double largest = 0;
    for (size_t i = 0; i < std::min(a.estimates.size(), b.estimates.size()); ++i) {
      largest = std::max(
          largest, (T_b_a * a.estimates[i].state.T_w_i.p - b.estimates[i].state.T_w_i.p).norm());
    }
    return largest;
  }

  const Simulator simulator_{test::Shortened("paper", 4)};
  const FilterStart start_ = test::TrueStart(simulator_, {0.003, 0.001, 0.02, 0.001, 0.02});
  const Pose T_new_w_{ExpSo3({0, 0, 1.1}), {20, -7, 3}};
  const std::array<EstimatorOptions, 2> profiles_{PaperEstimatorOptions(), EstimatorOptions()};
};

TEST_P(Invariance, Theorem2TheRetractionCommutesWithAYawAndShiftThroughOneMatrix) {
  const FilterKind kind = FindFilter(GetParam());
  const ErrorModel& model = *kind.model;
  Eigen::MatrixXd turn = Matrix15d::Identity();
  for (const int part : {0, 3, 6}) turn.block<3, 3>(part, part) = T_new_w_.R;
  // Made from one state, it must serve for all states and for errors of any size.
  const Matrix15d w = test::WholeToWorld(model, Transformed(T_new_w_, NavState())).inverse() *
                      turn * test::WholeToWorld(model, {});
  std::mt19937 random(2);
  for (int i = 0; i < 5; ++i) {
    const NavState state = test::RandomState(random);
    const Vector15d error = test::RandomMatrix(random, 15, 1);
    EXPECT_LT(model
                  .Difference(Transformed(T_new_w_, model.Retract(state, error)),
                              model.Retract(Transformed(T_new_w_, state), w * error))
                  .norm(),
              1e-12);
  }
}

TEST_P(Invariance, Theorems2And4EveryFilterIgnoresADeterministicTransformation) {
  for (const EstimatorOptions& options : profiles_) {
    EXPECT_LT(LargestShift(RunFrom(start_, options),
                           RunFrom(Transformed(T_new_w_, start_), options), T_new_w_),
              kInvariantWithinM);
  }
}

TEST_P(Invariance, Theorems3To5OnlyAConventionalFilterSeesUnobservableUncertainty) {
  for (const EstimatorOptions& options : profiles_) {
    const Outcome plain = RunFrom(start_, options);
    const double shift_m =
        LargestShift(plain, RunFrom(WithUnobservableUncertainty(start_, 0.3, 10), options));
    if (IsConventional(GetParam())) {
      EXPECT_GT(plain.leak, 1e-5);
      EXPECT_GT(shift_m, 1e-3);
    } else {
      EXPECT_LT(plain.leak, 1e-9);
      const bool by_symmetry = GetParam().starts_with("ri-") || GetParam().starts_with("eq-");
      EXPECT_LT(shift_m, by_symmetry ? 1e-6 : kInvariantWithinM);
    }
  }
}

TEST_P(Invariance, MovingTheOriginInMidRunChangesNothing) {
  // The path leaves the 100 m around the origin soon after it starts.
  const NavState& first = start_.state;
  const Pose T_far_w{Eigen::Matrix3d::Identity(), 97 * first.v_w_mps.normalized() - first.T_w_i.p};
  EXPECT_LT(LargestShift(RunFrom(start_, {}), RunFrom(Transformed(T_far_w, start_), {}), T_far_w),
            1e-5);
}

INSTANTIATE_TEST_SUITE_P(All, Invariance, testing::ValuesIn(FilterNames()), test::FilterTestName);

}  // namespace
}  // namespace rivio
