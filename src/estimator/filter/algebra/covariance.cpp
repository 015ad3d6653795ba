#include "estimator/filter/algebra/covariance.h"

#include <algorithm>
#include <utility>

namespace rivio {
namespace {

// Scratch space is the thread's, so that filters that take turns on it find it in the cache.
thread_local PaddedMatrix work_space;
thread_local PaddedMatrix side_space;

}  // namespace

Covariance::Covariance(int capacity)
    : storage_(capacity, capacity),
      correction_(capacity),
      prior_mean_(Eigen::VectorXd::Zero(capacity)) {}

void Covariance::Resize(int size) {
  if (size < size_) {
    storage_.matrix().block(size, 0, size_ - size, size_).setZero();
    storage_.matrix().middleCols(size, size_ - size).setZero();
    if (watched_.size() > 0) watched_.middleRows(size, size_ - size).setZero();
  }
  size_ = size;
}

void Covariance::MirrorColumns(int first, int count) {
  auto p = storage_.matrix();
  const int after = first + count;
  for (int j = first; j < after; ++j) {
    for (int i = j + 1; i < after; ++i) p(i, j) = p(j, i) = 0.5 * (p(i, j) + p(j, i));
  }
  dense::MirrorColumns(storage_.view(), size_, first, count);
}

void Covariance::Assign(int first, const SparseRows& jacobian,
                        const Eigen::Ref<const Eigen::MatrixXd>& noise) {
  const int count = jacobian.rows();
  work_space.Reshape(size_, count);
  dense::CombineColumns(storage_.const_view(), work_space.rows(), jacobian.columns(),
                        jacobian.values().data(), count, work_space.view());
  const dense::ConstView cross = work_space.const_view();
  for (int j = 0; j < count; ++j)
    std::copy_n(cross.at(0, j), size_, storage_.view(0, first + j).data);

  auto corner = storage_.matrix().block(first, first, count, count);
  const std::span<const int> columns = jacobian.columns();
  if (noise.size() == 0) {
    corner.setZero();
  } else {
    corner = noise;
  }
  for (int k = 0; k < std::ssize(columns); ++k) {
    const double* weights = jacobian.values().data() + k * count;
    for (int j = 0; j < count; ++j)
      Eigen::VectorXd::Map(&corner(0, j), count) +=
          *cross.at(columns[k], j) * Eigen::VectorXd::Map(weights, count);
  }
  MirrorColumns(first, count);
  if (has_prior_mean_) {
    for (int i = 0; i < count; ++i) correction_[i] = jacobian.RowTimes(i, prior_mean_.data());
    for (int i = 0; i < count; ++i) prior_mean_[first + i] = correction_[i];
  }
  if (watched_.size() > 0) watched_.middleRows(first, count) = OfWatched(jacobian);
}

void Covariance::Reset(int first, const Eigen::Ref<const Eigen::MatrixXd>& block) {
  const auto count = static_cast<int>(block.rows());
  storage_.matrix().middleCols(first, count).setZero();
  storage_.matrix().block(first, first, count, count) = block;
  MirrorColumns(first, count);
  if (watched_.size() > 0) watched_.middleRows(first, count).setZero();
}

void Covariance::AddNoiseAlong(const SparseRows& direction) {
  const std::span<const int> entries = direction.columns();
  const double* d = direction.values().data();
  for (size_t j = 0; j < entries.size(); ++j) {
    for (size_t i = 0; i < entries.size(); ++i)
      *storage_.view().at(entries[i], entries[j]) += d[i] * d[j];
  }
}

void Covariance::Shear(const SparseRows& shift, const SparseRows& measure) {
  // The columns are -d, -c, c and d, so that the first pair times the second is -(d c^T + c d^T).
  work_space.Reshape(size_, 4);
  auto work = work_space.matrix();
  auto c = work.col(2);
  auto d = work.col(3);
  dense::CombineColumns(storage_.const_view(), work_space.rows(), measure.columns(),
                        measure.values().data(), 1, work_space.view(0, 2));
  double variance = 0;
  for (int k = 0; k < std::ssize(measure.columns()); ++k) {
    variance += measure.values()(0, k) * c[measure.columns()[k]];
  }
  const std::span<const int> entries = shift.columns();
  d.setZero();
  for (int k = 0; k < std::ssize(entries); ++k) d[entries[k]] += shift.values()(0, k);
  for (int i = 0; i < work_space.rows(); ++i) {
    c[i] += 0.5 * variance * d[i];  // With this, the sum includes the term in the variance.
    work(i, 0) = -d[i];
    work(i, 1) = -c[i];
  }
  const int reach = dense::RoundUp(std::ranges::max(entries) + 1, dense::kRowTile);
  const dense::ConstView right = work_space.const_view(0, 2);
  dense::SubtractProduct(storage_.view(), reach, size_, work_space.const_view(), right, 2);
  dense::SubtractProduct(storage_.view(reach), size_ - reach, reach, work_space.const_view(reach),
                         right, 2);
  const dense::View p = storage_.view();
  for (const int i : entries) {
    for (const int j : entries) *p.at(j, i) = *p.at(i, j);
  }
}

void Covariance::AddCross(const SparseRows& a, const SparseRows& b,
                          Eigen::Ref<Eigen::MatrixXd> out) const {
  const std::span<const int> a_columns = a.columns();
  const std::span<const int> b_columns = b.columns();
  const auto a_values = a.values();
  const auto b_values = b.values();
  const dense::ConstView p = storage_.const_view();
  // Two rows of `a` by two columns of P, so that four sums grow side by side. An odd last row or
  // column is computed twice, and added once.
  for (int l = 0; l < std::ssize(b_columns); l += 2) {
    const int m = std::min<int>(l + 1, static_cast<int>(b_columns.size()) - 1);
    const double* left = p.at(0, b_columns[l]);
    const double* right = p.at(0, b_columns[m]);
    for (int i = 0; i < a.rows(); i += 2) {
      const int below = std::min(i + 1, a.rows() - 1);
      Eigen::Vector2d by_left = Eigen::Vector2d::Zero();
      Eigen::Vector2d by_right = Eigen::Vector2d::Zero();
      for (int k = 0; k < std::ssize(a_columns); ++k) {
        const Eigen::Vector2d weights(a_values(i, k), a_values(below, k));
        by_left += weights * left[a_columns[k]];
        by_right += weights * right[a_columns[k]];
      }
      for (int j = 0; j < b.rows(); ++j) {
        const Eigen::Vector2d sum =
            by_left * b_values(j, l) + by_right * (m > l ? b_values(j, m) : 0);
        out(i, j) += sum[0];
        if (below > i) out(below, j) += sum[1];
      }
    }
  }
}

void Covariance::Project(std::span<const SparseRows> blocks, int state_rows, dense::View cross,
                         dense::View projected) const {
  // The blocks share most of their columns, and so many rows of those fit in the nearest cache.
  constexpr int kBandRows = 2 * dense::kRowTile;
  const int count = CountRows(blocks);
  const int padded = dense::RoundUp(count, dense::kRowTile);
  side_space.Reshape(padded, state_rows);
  for (int column = count; column < padded; ++column)
    std::fill_n(cross.at(0, column), state_rows, 0.0);
  for (int top = 0; top < state_rows; top += kBandRows) {
    const int rows = std::min(kBandRows, state_rows - top);
    int column = 0;
    for (const SparseRows& block : blocks) {
      dense::CombineColumns(storage_.const_view(top), rows, block.columns(), block.values().data(),
                            block.rows(), {cross.at(top, column), cross.stride});
      column += block.rows();
    }
    dense::Transpose({cross.at(top, 0), cross.stride}, rows, padded, side_space.view(0, top));
  }
  int column = 0;
  for (const SparseRows& block : blocks) {
    const int top = column - column % dense::kRowTile;
    dense::CombineColumns(side_space.const_view(top), padded - top, block.columns(),
                          block.values().data(), block.rows(),
                          {projected.at(top, column), projected.stride});
    column += block.rows();
  }
  for (; column < padded; ++column) std::fill_n(projected.at(0, column), padded, 0.0);
}

int Covariance::Stack(std::span<const SparseRows> blocks, const double* residuals,
                      int entries) const {
  const int count = CountRows(blocks);
  const int s_rows = dense::RoundUp(count, dense::kRowTile);
  const int state_rows = dense::RoundUp(entries, dense::kRowTile);
  work_space.Reshape(s_rows + entries + 1, s_rows);
  auto work = work_space.matrix();
  work.bottomRows(work_space.rows() - s_rows - state_rows).setZero();
  Project(blocks, state_rows, work_space.view(s_rows), work_space.view());
  work.diagonal().array() += 1;
  auto residual = work.row(s_rows + entries).head(count);
  int row = 0;
  for (const SparseRows& block : blocks) {
    for (int i = 0; i < block.rows(); ++i, ++row) {
      residual[row] = residuals[row] - block.RowTimes(i, correction_.data());
    }
  }
  return s_rows;
}

void Covariance::Correct(dense::ConstView columns, dense::ConstView weights, int count) {
  side_space.Reshape(size_, 1);
  dense::CombineColumns(columns, side_space.rows(), dense::FirstColumns(count), weights, 1,
                        side_space.view());
  correction_.head(size_) += side_space.matrix().col(0).head(size_);
}

std::optional<Eigen::Map<const Eigen::VectorXd>> Covariance::Update(const MeasurementBatch& batch) {
  // Factoring grows with the square of the rows, and independent rows may as well come in turn.
  constexpr int kMostRowsAtOnce = 7 * dense::kRowTile;
  if (watched_.size() > 0 && batch.rows() > 0) MeasureLeak(batch);
  correction_ = prior_mean_;
  std::span<const SparseRows> blocks = batch.blocks();
  for (int done = 0; done < batch.rows();) {
    const int left = batch.rows() - done;
    const int share = left / ((left + kMostRowsAtOnce - 1) / kMostRowsAtOnce);
    size_t taken = 0;
    int rows = 0;
    while (rows < share) rows += blocks[taken++].rows();
    // Factoring S = L L^T turns the rest into W = P H^T L^-T and y = L^-1 r; then e = W y and
    // P -= W W^T.
    const int s_rows = Stack(blocks.first(taken), batch.residuals().data() + done, size_);
    if (!dense::FactorAndSolve(work_space.view(), work_space.rows(),
                               dense::RoundUp(rows, dense::kColumnTile)))
      return std::nullopt;
    Correct(work_space.const_view(s_rows), work_space.const_view(s_rows + size_), rows);
    work_space.matrix().row(s_rows + size_).setZero();
    dense::SubtractSymmetric(storage_.view(), size_, work_space.const_view(s_rows), rows);
    blocks = blocks.subspan(taken);
    done += rows;
  }
  if (std::exchange(has_prior_mean_, false)) prior_mean_.setZero();
  return Eigen::Map<const Eigen::VectorXd>(correction_.data(), size_);
}

std::optional<Eigen::Map<const Eigen::VectorXd>> Covariance::Relinearise(
    const MeasurementBatch& batch, double share) {
  correction_ = prior_mean_;
  if (batch.rows() > 0) {
    if (watched_.size() > 0) MeasureLeak(batch);
    // The step alone needs no W: it is P (H^T (S^-1 r)).
    const int count = batch.rows();
    const int entries = ColumnsReached(batch.blocks());
    const int s_rows = Stack(batch.blocks(), batch.residuals().data(), entries);
    if (!dense::FactorAndSolve(work_space.view(), s_rows,
                               dense::RoundUp(count, dense::kColumnTile)))
      return std::nullopt;
    auto work = work_space.matrix();
    Eigen::VectorXd solved = work.row(s_rows + entries).head(count);
    const auto root = work.topLeftCorner(count, count).triangularView<Eigen::Lower>();
    root.solveInPlace(solved);
    root.transpose().solveInPlace(solved);
    Eigen::VectorXd pull = Eigen::VectorXd::Zero(entries);
    const double* weights = solved.data();
    for (const SparseRows& block : batch.blocks()) {
      for (int i = 0; i < block.rows(); ++i) block.AddRowTo(i, *weights++, pull.data());
    }
    Correct(storage_.const_view(), {pull.data(), 1}, entries);
  }
  correction_ *= share;
  prior_mean_ -= correction_;
  has_prior_mean_ = true;
  return Eigen::Map<const Eigen::VectorXd>(correction_.data(), size_);
}

void Covariance::Watch(const Eigen::MatrixXd& directions) {
  watched_.setZero(correction_.size(), directions.cols());
  watched_.topRows(directions.rows()) = directions;
}

Eigen::MatrixXd Covariance::OfWatched(const SparseRows& jacobian) const {
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(jacobian.rows(), watched_.cols());
  for (int k = 0; k < std::ssize(jacobian.columns()); ++k) {
    product += jacobian.values().col(k).lazyProduct(watched_.row(jacobian.columns()[k]));
  }
  return product;
}

void Covariance::MeasureLeak(const MeasurementBatch& batch) {
  Eigen::ArrayXd seen = Eigen::ArrayXd::Zero(watched_.cols());
  double jacobian_norm2 = 0;
  for (const SparseRows& block : batch.blocks()) {
    seen += OfWatched(block).colwise().squaredNorm().transpose().array();
    jacobian_norm2 += block.values().squaredNorm();
  }
  seen /= jacobian_norm2 * watched_.colwise().squaredNorm().transpose().array();
  leak_ = std::max(leak_, std::sqrt(seen.maxCoeff()));
}

}  // namespace rivio
