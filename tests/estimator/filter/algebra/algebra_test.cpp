#include <Eigen/LU>

#include "estimator/filter/algebra/covariance.h"
#include "estimator/filter/algebra/information.h"
#include "estimator/fixtures.h"
#include "support/instruction_sets.h"

namespace rivio {
namespace {

using Eigen::MatrixXd;
using test::Near;
using test::RandomMatrix;

MatrixXd RandomCovariance(std::mt19937& random, int size) {
  const MatrixXd root = RandomMatrix(random, size, size);
  return root * root.transpose() / size;
}

/// Blocks of one to five rows, each on two runs of columns that may overlap.
MeasurementBatch RandomBatch(std::mt19937& random, int blocks, int columns) {
  MeasurementBatch batch;
  for (int i = 0; i < blocks; ++i) {
    const int rows = 1 + i % 5;
    SparseRows& jacobian = batch.Append(Eigen::VectorXd(RandomMatrix(random, rows, 1)));
    for (int run = 0; run < 2; ++run) {
      jacobian.Add(static_cast<int>(random() % (columns - 2)), RandomMatrix(random, rows, 3));
    }
  }
  return batch;
}

TEST(Covariance, UpdateEqualsTheTextbookFormAtEverySizeAndInstructionSet) {
  test::ForEachInstructionSet([] {
    std::mt19937 random(1);
    for (const auto& [size, blocks] :
         {std::pair{3, 1}, {15, 3}, {16, 6}, {47, 11}, {32, 20}, {50, 90}}) {
      const MatrixXd prior = RandomCovariance(random, size);
      Covariance covariance(size);
      covariance.Resize(size);
      covariance.Reset(0, prior);
      const MeasurementBatch batch = RandomBatch(random, blocks, size);
      const MatrixXd h = test::Dense(batch, size);
      const MatrixXd gain =
          prior * h.transpose() *
          (h * prior * h.transpose() + MatrixXd::Identity(h.rows(), h.rows())).inverse();
      EXPECT_TRUE(Near(covariance.Update(batch).value(), gain * batch.residuals(), 1e-12));
      MatrixXd expected = MatrixXd::Zero(covariance.matrix().rows(), covariance.matrix().cols());
      expected.topLeftCorner(size, size) = prior - gain * h * prior;
      EXPECT_TRUE(Near(covariance.matrix(), expected, 1e-12));
      const MatrixXd posterior = covariance.matrix().topLeftCorner(size, size);
      EXPECT_TRUE(Near(posterior, posterior.transpose(), 0));
    }
  });
}

TEST(Covariance, RefusesAnInnovationThatIsNotPositiveDefinite) {
  std::mt19937 random(2);
  Covariance covariance(6);
  covariance.Resize(6);
  covariance.Reset(0, MatrixXd(-100 * MatrixXd::Identity(6, 6)));
  EXPECT_FALSE(covariance.Update(RandomBatch(random, 3, 6)));
}

TEST(Covariance, ProjectsThroughSparseRowsAsThroughDenseOnes) {
  std::mt19937 random(5);
  const MatrixXd prior = RandomCovariance(random, 60);
  Covariance covariance(60);
  covariance.Resize(60);
  covariance.Reset(0, prior);
  const MeasurementBatch batch = RandomBatch(random, 12, 45);
  const MatrixXd h = test::Dense(batch, 60);
  const MatrixXd expected = h * prior * h.transpose();
  PaddedMatrix cross;
  PaddedMatrix projected;
  cross.Reshape(48, 48);
  projected.Reshape(48, 48);
  covariance.Project(batch.blocks(), 48, cross.view(), projected.view());
  const MatrixXd lower = projected.matrix().topLeftCorner(h.rows(), h.rows());
  EXPECT_TRUE(Near(MatrixXd(lower.selfadjointView<Eigen::Lower>()), expected, 1e-12));

  MatrixXd corner = MatrixXd::Zero(3, 4);
  covariance.AddCross(batch.blocks()[2], batch.blocks()[3], corner);
  EXPECT_TRUE(Near(corner, expected.block(3, 6, 3, 4), 1e-12));
}

TEST(Covariance, AssignIsALinearMapWithNoise) {
  std::mt19937 random(3);
  const MatrixXd prior = RandomCovariance(random, 20);
  MatrixXd map = MatrixXd::Identity(20, 20);
  map.middleRows(5, 7) = RandomMatrix(random, 7, 20);
  SparseRows jacobian;
  jacobian.Reset(7);
  jacobian.Add(0, MatrixXd(map.middleRows(5, 7)));
  const MatrixXd noise = RandomCovariance(random, 7);
  MatrixXd expected = map * prior * map.transpose();
  expected.block(5, 5, 7, 7) += noise;
  test::ForEachInstructionSet([&] {
    Covariance covariance(30);
    covariance.Resize(20);
    covariance.Reset(0, prior);
    covariance.Assign(5, jacobian, noise);
    EXPECT_TRUE(Near(covariance.matrix().topLeftCorner(20, 20), expected, 1e-12));
  });
}

TEST(Dense, ATiledSquareEqualsItsDenseFormOnEveryInstructionSet) {
  std::mt19937 random(6);
  const std::vector<int> first_rows = {0, 8, 12, 24, 28};
  constexpr int kDepth = 3;
  const MatrixXd tiles = RandomMatrix(random, dense::kColumnTile, kDepth * 5);
  MatrixXd w = MatrixXd::Zero(32, kDepth);
  for (Eigen::Index i = 0; i < 5; ++i)
    w.middleRows<4>(first_rows[i]) = tiles.middleCols<kDepth>(i * kDepth);
  const MatrixXd before = RandomMatrix(random, 32, 32);
  test::ForEachInstructionSet([&] {
    for (const auto& [sign, factor] :
         {std::pair(dense::Sign::kPlus, 1), {dense::Sign::kMinus, -1}}) {
      MatrixXd c = before;
      dense::AddTiledSquare({c.data(), 32}, sign, first_rows, tiles.data(), kDepth);
      c -= before + factor * w * w.transpose();
      EXPECT_TRUE(Near(MatrixXd(c.triangularView<Eigen::Lower>()), MatrixXd::Zero(32, 32), 1e-12));
    }
  });
}

TEST(SparseRows, ProductsAddUpInOneColumnEach) {
  std::mt19937 random(7);
  SparseRows part;
  part.Reset(2);
  part.Add(4, RandomMatrix(random, 2, 3));
  part.Add(5, RandomMatrix(random, 2, 4));
  const Eigen::Matrix<double, 3, 2> left = RandomMatrix(random, 3, 2);
  MeasurementBatch plain;
  plain.Append(Eigen::Vector2d::Zero().eval()) = part;
  MeasurementBatch twice;
  SparseRows& sum = twice.Append(Eigen::Vector3d::Zero().eval());
  sum.AddProduct(left, part);
  sum.AddProduct(left, part);
  EXPECT_EQ(sum.columns().size(), 5);
  EXPECT_TRUE(Near(test::Dense(twice, 10), 2 * left * test::Dense(plain, 10), 1e-12));
}

TEST(Information, CompressionKeepsAllThatTheRowsSay) {
  std::mt19937 random(4);
  // Fewer rows than columns, and then far more.
  for (const int blocks : {3, 60}) {
    Information information(0, 25);
    const MeasurementBatch batch = RandomBatch(random, blocks, 25);
    information.Add(batch);
    MeasurementBatch compressed;
    std::move(information).Compress(compressed);
    EXPECT_EQ(compressed.rows(), std::min(batch.rows(), 25));
    const MatrixXd h = test::Dense(batch, 25);
    const MatrixXd c = test::Dense(compressed, 25);
    EXPECT_TRUE(Near(c.transpose() * c, h.transpose() * h, 1e-10));
    EXPECT_TRUE(
        Near(c.transpose() * compressed.residuals(), h.transpose() * batch.residuals(), 1e-10));
  }
}

TEST(Covariance, RelinearisingALinearMeasurementChangesNothing) {
  std::mt19937 random(2);
  const MatrixXd prior = RandomCovariance(random, 20);
  const MeasurementBatch batch = RandomBatch(random, 6, 20);
  std::array<Covariance, 2> both = {Covariance(20), Covariance(20)};
  for (Covariance& covariance : both) {
    covariance.Resize(20);
    covariance.Reset(0, prior);
  }
  const Eigen::VectorXd expected = both[0].Update(batch).value();
  const Eigen::VectorXd step = both[1].Relinearise(batch, 0.6).value();
  EXPECT_TRUE(Near(step, 0.6 * expected, 1e-12));
  const MatrixXd h = test::Dense(batch, 20);
  MeasurementBatch again;
  again.Append(Eigen::VectorXd(batch.residuals() - h * step)).Add(0, h);
  EXPECT_TRUE(Near(step + both[1].Update(again).value(), expected, 1e-12));
  EXPECT_TRUE(Near(both[1].matrix(), both[0].matrix(), 1e-12));
}

TEST(Covariance, AShearEqualsItsDenseFormOnEveryInstructionSet) {
  std::mt19937 random(3);
  const MatrixXd prior = RandomCovariance(random, 20);
  const MatrixXd d = RandomMatrix(random, 1, 5);
  const MatrixXd u = RandomMatrix(random, 1, 7);
  SparseRows shift;
  SparseRows measure;
  shift.Reset(1);
  shift.Add(3, d);
  measure.Reset(1);
  measure.Add(12, u);
  MatrixXd map = MatrixXd::Identity(20, 20);
  map.block(3, 12, 5, 7) += d.transpose() * u;
  test::ForEachInstructionSet([&] {
    Covariance covariance(20);
    covariance.Resize(20);
    covariance.Reset(0, prior);
    covariance.Shear(shift, measure);
    const MatrixXd sheared = covariance.matrix().topLeftCorner(20, 20);
    EXPECT_TRUE(Near(sheared, map * prior * map.transpose(), 1e-12));
    EXPECT_TRUE(Near(sheared, sheared.transpose(), 0));
  });
}

}  // namespace
}  // namespace rivio
