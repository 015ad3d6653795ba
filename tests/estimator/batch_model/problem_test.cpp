#include "estimator/batch_model/problem.h"

#include "estimator/batch_model/graph_builder.h"
#include "estimator/batch_model/track_weights.h"
#include "estimator/driver/driver.h"
#include "estimator/fixtures.h"
#include "estimator/smoother/filter_seed.h"
#include "geometry/linear_solvers.h"

namespace rivio::batch {
namespace {

/// A small graph with every kind of factor, and with every group of the rig free. Its unknowns are
/// numbered as a Step has them: the rig, the keyframes, the landmarks.
class SmallProblem : public testing::Test {
 protected:
  static constexpr Eigen::Index kEach = kNavErrorSize;

  SmallProblem() {
    input_.options.smoother_keyframe_interval_s = 0.15;
    input_.rig.cameras[0].readout_s = 0.002;
    input_.rig.cameras[1].time_offset_s = 0.001;
    KeyframeRecorder recorder(input_.rig, input_.options);
    const std::vector<TrackedFrame> frames = test::AllFrames(simulator_);
    for (const TrackedFrame& frame : frames) recorder.Add(frame);
    graph_ = SeedFromFilter(input_, recorder.frames(),
                            RunEstimator(FindFilter("ri-msckf"), input_, frames))
                 .graph;
    graph_.landmarks.resize(40);
    const int64_t first_ns = frames.front().t_ns;
    graph_.clock = {{first_ns, first_ns + 400'000'000, first_ns + 800'000'000, frames.back().t_ns},
                    {0, 0, 0, 0}};
    for (size_t i = 0; i < 2; ++i) graph_.lens_shapes[i] = LensShapes(graph_.rig.cameras[i].model);
    rig_.emplace(graph_);
    rig_->prior.sigmas.setConstant(0.01);
    FollowExposures(imu_, graph_);
    TriangulateRejected(graph_);
    WeighTracks(input_, graph_);
    JudgeDepths(graph_);
    std::erase_if(graph_.landmarks, [](const Landmark& landmark) { return landmark.rejected; });
    graph_.track_autocorrelation = 0.6;
    graph_.keyframes[2].stationary = true;
    graph_.landmarks[0].assumed_per_m = 0.3;
    graph_.landmarks[1].depth_sigma_share = 0.5;
    graph_.landmarks[2].depth_sigma_share = 0.01;
  }

  static Scenario ShortFlight() {
    Scenario scenario = test::Shortened("demo", 1.2, 2);
    scenario.motion.stops.clear();
    scenario.world.landmarks = 400;
    return scenario;
  }

  Eigen::Index RowOfKeyframe(Eigen::Index k) const { return rig_->size() + kEach * k; }
  Eigen::Index RowOfLandmark(Eigen::Index i) const {
    return RowOfKeyframe(std::ssize(graph_.keyframes)) + 3 * i;
  }
  Eigen::Index Unknowns() const { return RowOfLandmark(std::ssize(graph_.landmarks)); }

  Step StepOf(const Eigen::VectorXd& change) const {
    Step step = {change.head(rig_->size()), {}, {}};
    for (int k = 0; k < std::ssize(graph_.keyframes); ++k)
      step.keyframes.emplace_back(change.segment<kEach>(RowOfKeyframe(k)));
    for (int i = 0; i < std::ssize(graph_.landmarks); ++i)
      step.landmarks.emplace_back(change.segment<3>(RowOfLandmark(i)));
    return step;
  }

  static std::vector<const Factor*> FactorsOf(const Problem& problem, size_t landmarks) {
    std::vector<const Factor*> all;
    for (const auto& factors : problem.factors().of_keyframes) {
      for (const auto& factor : factors) all.push_back(factor.get());
    }
    for (size_t i = 0; i < landmarks; ++i) all.push_back(problem.factors().of_landmarks[i].get());
    return all;
  }

  static Eigen::VectorXd ResidualsOf(std::span<const Factor* const> factors) {
    std::vector<double> all;
    for (const Factor* factor : factors) {
      all.resize(all.size() + factor->residuals());
      factor->Evaluate(&*(all.end() - factor->residuals()), {});
    }
    return Eigen::VectorXd::Map(all.data(), std::ssize(all));
  }

  Eigen::MatrixXd JacobianOf(const Factor& factor) const {
    Eigen::MatrixXd own = Eigen::MatrixXd::Zero(factor.unknowns(), factor.residuals());
    Eigen::VectorXd residuals(factor.residuals());
    factor.Evaluate(residuals.data(), {own.data(), own.rows()});
    Eigen::MatrixXd whole = Eigen::MatrixXd::Zero(factor.residuals(), Unknowns());
    int row = 0;
    for (const auto& [kind, index, size] : factor.variables()) {
      const Eigen::MatrixXd block =
          own.middleRows(std::exchange(row, row + size), size).transpose();
      if (kind == Variable::Kind::kRig) {
        whole.leftCols(rig_->size()) += block.lazyProduct(rig_->d_error().middleRows(index, size));
      } else if (kind == Variable::Kind::kLandmark) {
        whole.middleCols(RowOfLandmark(index), size) += block;
      } else {
        whole.middleCols(RowOfKeyframe(index) + (kind == Variable::Kind::kMotion ? 6 : 0), size) +=
            block;
      }
    }
    return whole;
  }

  const Simulator simulator_{ShortFlight()};
  const std::vector<ImuSample> imu_ = simulator_.Imu(1).samples;
  EstimatorInput input_ = {
      {simulator_.DeclaredRig(), {}, test::TrueStart(simulator_, {0.01, 0.01, 0.01, 0.01, 0.1})},
      imu_};
  Graph graph_;
  std::optional<RigParameters> rig_;
};

TEST_F(SmallProblem, AWellKnownPointMovesInAStraightLineAsAScaleWouldHaveIt) {
  Eigen::VectorXd change = Eigen::VectorXd::Zero(Unknowns());
  change.segment<3>(RowOfLandmark(2)) << 0.2, -0.1, 0.5 * graph_.landmarks[2].coordinates.z();
  const auto point_after = [&](double share) {
    Graph moved = graph_;
    Move(StepOf(change), share, *rig_, moved);
    return moved.PointOf(moved.landmarks[2]);
  };
  EXPECT_LT((point_after(0) + point_after(1) - 2 * point_after(0.5)).norm(), 1e-9);
  EXPECT_GT((point_after(1) - point_after(0)).norm(), 0.1);
}

TEST_F(SmallProblem, EveryFactorsJacobianIsItsDerivative) {
  for (const RigGroup group : AllRigGroups()) ASSERT_GT(rig_->SizeOf(group), 0);
  graph_.landmarks.resize(4);
  const Problem problem(input_, *rig_, graph_);
  // Away from where it was linearised, so that every term of the Jacobians counts.
  std::mt19937 random(3);
  Eigen::VectorXd shake = test::RandomMatrix(random, static_cast<int>(Unknowns()), 1, 0.01);
  shake.tail(12).setZero();
  Move(StepOf(shake), 1, *rig_, graph_);

  const std::vector<const Factor*> factors = FactorsOf(problem, 4);
  const Graph at = graph_;
  const Eigen::VectorXd values = rig_->values();
  const Eigen::MatrixXd numeric =
      test::NumericJacobian(static_cast<int>(Unknowns()), [&](const Eigen::VectorXd& change) {
        Move(StepOf(change), 1, *rig_, graph_);
        Eigen::VectorXd residuals = ResidualsOf(factors);
        std::ranges::copy(at.keyframes, graph_.keyframes.begin());
        std::ranges::copy(at.landmarks, graph_.landmarks.begin());
        rig_->Apply(values, graph_);
        return residuals;
      });
  int row = 0;
  for (const Factor* factor : factors) {
    const Eigen::MatrixXd jacobian = JacobianOf(*factor);
    for (int j = 0; j < jacobian.cols(); ++j) {
      const Eigen::VectorXd expected = numeric.col(j).segment(row, factor->residuals());
      ASSERT_TRUE(test::Near(jacobian.col(j), expected, 1e-4 + 1e-6 * expected.norm()))
          << factor->residuals() << " residuals from " << row << ", column " << j << " of "
          << rig_->size();
    }
    row += factor->residuals();
  }
}

TEST_F(SmallProblem, TheStepAndTheMarginalsAreThoseOfTheDenseHessian) {
  // A loop, which keeps the last pose in the front from the start.
  Landmark& looped = graph_.landmarks[3];
  const int last = static_cast<int>(graph_.keyframes.size()) - 1;
  std::erase_if(looped.measurements, [&](const Measurement& each) {
    return each.keyframe > 2 && (each.keyframe < last || each.camera > 0);
  });
  looped.measurements.back().predecessor = 0;
  const Problem problem(input_, *rig_, graph_);

  Eigen::MatrixXd inverse = Eigen::MatrixXd::Zero(Unknowns(), Unknowns());
  inverse.diagonal().head(rig_->size()) = rig_->prior.sigmas.cwiseAbs2().cwiseInverse();
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(Unknowns());
  for (const Factor* factor : FactorsOf(problem, graph_.landmarks.size())) {
    const Eigen::MatrixXd jacobian = JacobianOf(*factor);
    const Eigen::VectorXd residuals = ResidualsOf({&factor, 1});
    const RobustLoss& loss = factor->loss();
    for (int row = 0; row < factor->residuals(); ++row) {
      const double square =
          residuals.segment(row - row % loss.group_size, loss.group_size).squaredNorm();
      for (int j = 0; j < jacobian.cols(); ++j) {
        const double weighted = loss.weight * loss.Slope(square) * jacobian(row, j);
        if (weighted == 0) continue;
        inverse.col(j) += weighted * jacobian.row(row).transpose();
        gradient[j] += weighted * residuals[row];
      }
    }
  }
  InvertInPlace(inverse);
  const Step expected = StepOf(-inverse.lazyProduct(gradient));

  FrontalSolver solver(graph_, problem.factors(), *rig_);
  solver.Factorise(FrontalSolver::Weights::kOfLoss);
  const Step step = solver.FindStep();
  EXPECT_TRUE(test::Near(step.rig, expected.rig, 1e-7));
  EXPECT_TRUE(test::Near(step.landmarks[3], expected.landmarks[3], 1e-6));
  const Marginals marginals = solver.FindMarginals();
  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  for (const Keyframe& keyframe : graph_.keyframes) centre_m += keyframe.state.T_w_i.p / (last + 1);
  Eigen::VectorXd scale = Eigen::VectorXd::Zero(Unknowns());
  for (int k = 0; k <= last; ++k) {
    const Eigen::Index row = RowOfKeyframe(k);
    const Eigen::MatrixXd block = inverse.block(row, row, 6, 6);
    EXPECT_TRUE(test::Near(marginals.poses[k], block, 1e-4 * block.norm())) << k;
    EXPECT_TRUE(test::Near(step.keyframes[k], expected.keyframes[k], 1e-6)) << k;
    scale.segment<3>(row + 3) = graph_.keyframes[k].state.T_w_i.p - centre_m;
  }
  EXPECT_TRUE(test::Near(marginals.rig, inverse.topLeftCorner(rig_->size(), rig_->size()), 1e-8));
  EXPECT_NEAR(marginals.scale_sigma * scale.squaredNorm() /
                  std::sqrt(scale.dot(inverse.lazyProduct(scale))),
              1, 1e-3);
}

}  // namespace
}  // namespace rivio::batch
