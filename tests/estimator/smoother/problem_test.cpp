#include "estimator/smoother/problem.h"

#include <map>

#include "estimator/driver/driver.h"
#include "estimator/fixtures.h"
#include "estimator/smoother/graph_builder.h"
#include "estimator/smoother/marginals.h"
#include "estimator/smoother/track_weights.h"
#include "geometry/cameras/lens.h"
#include "geometry/linear_solvers.h"

namespace rivio::smoother {
namespace {

/// A small graph with every kind of factor, and with every part of the rig free.
class SmallProblem : public testing::Test {
 protected:
  SmallProblem() {
    input_.options.calibrate_intrinsics = true;
    input_.options.smoother_keyframe_interval_s = 0.15;
    input_.rig.cameras[0].readout_s = 0.002;
    input_.rig.cameras[1].time_offset_s = 0.001;
    KeyframeRecorder recorder(input_.rig, input_.options);
    const std::vector<TrackedFrame> frames = test::AllFrames(simulator_);
    for (const TrackedFrame& frame : frames) recorder.Add(frame);
    graph_ =
        BuildGraph(input_, recorder.frames(), RunEstimator(FindFilter("ri-msckf"), input_, frames));
    FollowExposures(imu_, graph_);
    TriangulateRejected(graph_);
    WeighTracks(input_, graph_);
    JudgeDepths(graph_);
    graph_.track_autocorrelation = 0.6;
    graph_.keyframes[2].stationary = true;
    graph_.landmarks[0].assumed_per_m = 0.3;
    graph_.landmarks[1].depth_sigma_share = 0.5;
    graph_.landmarks[2].depth_sigma_share = 0.01;
  }

  static Scenario ShortFlight() {
    Scenario scenario = test::Shortened("demo", 1.2, 2);
    scenario.motion.stops.clear();
    scenario.world.landmarks = 150;
    return scenario;
  }

  std::vector<const Factor*> FactorsOf(const Problem& problem, size_t landmarks) const {
    std::vector<const Factor*> all;
    for (size_t k = 0; k < graph_.keyframes.size(); ++k) {
      for (const auto& factor : problem.OfKeyframe(k)) all.push_back(factor.get());
    }
    for (size_t i = 0; i < landmarks; ++i) {
      for (const auto& factor : problem.OfLandmark(i)) all.push_back(factor.get());
    }
    return all;
  }

  const Simulator simulator_{ShortFlight()};
  const std::vector<ImuSample> imu_ = simulator_.Imu(1).samples;
  EstimatorInput input_ = {
      {simulator_.DeclaredRig(), {}, test::TrueStart(simulator_, {0.01, 0.01, 0.01, 0.01, 0.1})},
      imu_};
  Graph graph_;
};

Eigen::VectorXd ResidualsOf(Problem& problem, const Factor& factor, double** jacobians = nullptr) {
  std::vector<const double*> blocks;
  for (const Variable& variable : factor.variables()) blocks.push_back(problem.ValuesOf(variable));
  problem.UpdateGraph();
  Eigen::VectorXd residuals(factor.num_residuals());
  factor.Evaluate(blocks.data(), residuals.data(), jacobians);
  return residuals;
}

void ExpectTrueJacobian(Problem& problem, const Factor& factor, size_t block) {
  const Variable variable = factor.variables()[block];
  Eigen::MatrixXd transposed(variable.size, factor.num_residuals());
  std::vector<double*> jacobians(factor.variables().size(), nullptr);
  jacobians[block] = transposed.data();
  ResidualsOf(problem, factor, jacobians.data());

  auto values = Eigen::VectorXd::Map(problem.ValuesOf(variable), variable.size);
  const Eigen::VectorXd at = values;
  const Eigen::MatrixXd numeric =
      test::NumericJacobian(variable.size, [&](const Eigen::VectorXd& change) {
        values = at + change;
        return ResidualsOf(problem, factor);
      });
  values = at;
  for (int j = 0; j < variable.size; ++j) {
    EXPECT_TRUE(test::Near(transposed.row(j).transpose(), numeric.col(j),
                           1e-5 + 1e-6 * numeric.col(j).norm()))
        << factor.num_residuals() << " residuals, block " << block << ", column " << j;
  }
}

TEST_F(SmallProblem, EveryFactorsJacobianIsItsDerivative) {
  RigParameters rig(input_.rig, input_.options);
  ASSERT_EQ(rig.size(), 27);
  Problem problem(input_, rig, graph_);
  // Away from where it was linearised, so that every term of the Jacobians counts.
  std::mt19937 random(3);
  const auto shake = [&](const Variable& variable, double scale) {
    Eigen::VectorXd::Map(problem.ValuesOf(variable), variable.size) +=
        test::RandomMatrix(random, variable.size, 1, scale);
  };
  for (int k = 0; k < std::ssize(graph_.keyframes); ++k) {
    shake(Variable::PoseOf(k), 0.05);
    shake(Variable::MotionOf(k), 0.05);
  }
  shake({Variable::Kind::kRig, 0, rig.size()}, 1);

  std::map<size_t, int> factors_by_blocks;
  for (const Factor* factor : FactorsOf(problem, 3)) {
    ++factors_by_blocks[factor->variables().size()];
    for (size_t block = 0; block < factor->variables().size(); ++block)
      ExpectTrueJacobian(problem, *factor, block);
  }
  for (const size_t blocks : {1, 3, 4, 5}) EXPECT_GT(factors_by_blocks[blocks], 0) << blocks;
}

TEST_F(SmallProblem, MarginalsAreBlocksOfTheInverseOfTheHessian) {
  // A loop, which keeps the last pose in the front from the start.
  Landmark& looped = graph_.landmarks[3];
  const int last = static_cast<int>(graph_.keyframes.size()) - 1;
  std::erase_if(looped.measurements, [&](const Measurement& each) {
    return each.keyframe > 2 && (each.keyframe < last || each.camera > 0);
  });
  looped.measurements.back().predecessor = 0;
  RigParameters rig(input_.rig, input_.options);
  Problem problem(input_, rig, graph_);

  const double* first = problem.ValuesOf(Variable::PoseOf(0));
  const auto row_of = [&](const Variable& variable) { return problem.ValuesOf(variable) - first; };
  const Eigen::Index rig_row = row_of({Variable::Kind::kRig});
  const Eigen::Index size = rig_row + rig.size() + 3 * std::ssize(graph_.landmarks);
  Eigen::MatrixXd hessian = 1e-9 * Eigen::MatrixXd::Identity(size, size);
  for (const Factor* factor : FactorsOf(problem, graph_.landmarks.size())) {
    const Eigen::MatrixXd jacobian = problem.JacobianOf(*factor);
    std::vector<Eigen::Index> rows;
    for (const Variable& variable : factor->variables()) {
      for (int i = 0; i < variable.size; ++i) rows.push_back(row_of(variable) + i);
    }
    hessian(rows, rows) += jacobian.transpose() * jacobian;
  }
  InvertInPlace(hessian);

  const Marginals marginals = FindMarginals(problem);
  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  for (const Keyframe& keyframe : graph_.keyframes) centre_m += keyframe.state.T_w_i.p / (last + 1);
  Eigen::VectorXd scale = Eigen::VectorXd::Zero(size);
  for (int k = 0; k <= last; ++k) {
    const Eigen::Index row = row_of(Variable::PoseOf(k));
    const Eigen::MatrixXd expected = hessian.block(row, row, 6, 6);
    EXPECT_TRUE(test::Near(marginals.poses[k], expected, 1e-4 * expected.norm())) << k;
    scale.segment<3>(row + 3) = graph_.keyframes[k].state.T_w_i.p - centre_m;
  }
  EXPECT_TRUE(test::Near(marginals.rig, hessian.block(rig_row, rig_row, 27, 27), 1e-4));
  EXPECT_NEAR(marginals.scale_sigma * scale.squaredNorm() / std::sqrt(scale.dot(hessian * scale)),
              1, 1e-3);
}

}  // namespace
}  // namespace rivio::smoother
