#include "estimator/filter/algebra/covariance.h"

#include <algorithm>
#include <utility>

namespace rivio {

Covariance::Covariance(int capacity)
    : correction_(capacity), prior_mean_(Eigen::VectorXd::Zero(capacity)) {
  storage_.Reshape(capacity, capacity);
  storage_.matrix().setZero();
}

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
  p.block(first, 0, count, first) = p.block(0, first, first, count).transpose();
  p.block(first, after, count, size_ - after) =
      p.block(after, first, size_ - after, count).transpose();
  for (int j = first; j < after; ++j) {
    for (int i = j + 1; i < after; ++i) p(i, j) = p(j, i) = 0.5 * (p(i, j) + p(j, i));
  }
}

void Covariance::Assign(int first, const SparseRows& jacobian,
                        const Eigen::Ref<const Eigen::MatrixXd>& noise) {
  const int count = jacobian.rows();
  work_.Reshape(size_, count);
  dense::CombineColumns(storage_.const_view(), work_.rows(), jacobian.columns(),
                        jacobian.values().data(), count, work_.view());
  const auto cross = work_.matrix().topLeftCorner(size_, count);
  storage_.matrix().block(0, first, size_, count) = cross;

  auto corner = storage_.matrix().block(first, first, count, count);
  const std::span<const int> columns = jacobian.columns();
  for (int j = 0; j < count; ++j) {
    for (int i = 0; i < count; ++i) {
      double sum = noise.size() == 0 ? 0 : noise(i, j);
      for (int k = 0; k < std::ssize(columns); ++k) {
        sum += jacobian.values()(i, k) * cross(columns[k], j);
      }
      corner(i, j) = sum;
    }
  }
  MirrorColumns(first, count);
  if (has_prior_mean_) {
    for (int i = 0; i < count; ++i) correction_[i] = OfPriorMean(jacobian, i);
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
  work_.Reshape(size_, 1);
  dense::CombineColumns(storage_.const_view(), work_.rows(), measure.columns(),
                        measure.values().data(), 1, work_.view());
  double* cross = work_.view().data;
  double variance = 0;
  for (int k = 0; k < std::ssize(measure.columns()); ++k) {
    variance += measure.values()(0, k) * cross[measure.columns()[k]];
  }
  // With this, P + d c^T + c d^T includes the term in the variance.
  const std::span<const int> entries = shift.columns();
  const double* d = shift.values().data();
  for (size_t k = 0; k < entries.size(); ++k) cross[entries[k]] += 0.5 * variance * d[k];
  const dense::View p = storage_.view();
  for (size_t k = 0; k < entries.size(); ++k) {
    double* column = p.at(0, entries[k]);
    for (int i = 0; i < size_; ++i) column[i] += d[k] * cross[i];
  }
  for (int j = 0; j < size_; ++j) {
    double* column = p.at(0, j);
    for (size_t k = 0; k < entries.size(); ++k) column[entries[k]] += d[k] * cross[j];
  }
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
  for (int l = 0; l < std::ssize(b_columns); ++l) {
    const double* column = storage_.const_view().at(0, b_columns[l]);
    for (int i = 0; i < a.rows(); ++i) {
      double sum = 0;
      for (int k = 0; k < std::ssize(a_columns); ++k) sum += a_values(i, k) * column[a_columns[k]];
      for (int j = 0; j < b.rows(); ++j) out(i, j) += sum * b_values(j, l);
    }
  }
}

double Covariance::OfPriorMean(const SparseRows& jacobian, int row) const {
  double sum = 0;
  for (int k = 0; k < std::ssize(jacobian.columns()); ++k) {
    sum += jacobian.values()(row, k) * prior_mean_[jacobian.columns()[k]];
  }
  return sum;
}

std::optional<int> Covariance::Solve(const MeasurementBatch& batch) {
  correction_ = prior_mean_;
  if (batch.rows() == 0) return 0;
  if (watched_.size() > 0) MeasureLeak(batch);
  // The work matrix stacks S = H P H^T + I, then P H^T, then the residual as a row. Factoring
  // S = L L^T turns the rest into W = P H^T L^-T and y = L^-1 r; then e = W y and P -= W W^T.
  const int count = batch.rows();
  const int s_rows = dense::RoundUp(count, dense::kRowTile);
  const int state_rows = dense::RoundUp(size_ + 1, dense::kRowTile);
  work_.Reshape(s_rows + state_rows, s_rows);
  transposed_.Reshape(s_rows, state_rows);
  auto work = work_.matrix();
  work.rightCols(s_rows - count).setZero();
  work.bottomRows(state_rows - size_).setZero();

  const auto times_h_transposed = [&](dense::ConstView source, int rows, int first_work_row) {
    int column = 0;
    for (const SparseRows& block : batch.blocks()) {
      dense::CombineColumns(source, rows, block.columns(), block.values().data(), block.rows(),
                            work_.view(first_work_row, column));
      column += block.rows();
    }
  };
  times_h_transposed(storage_.const_view(), dense::RoundUp(size_, dense::kRowTile), s_rows);
  dense::Transpose(work_.const_view(s_rows), state_rows, s_rows, transposed_.view());
  times_h_transposed(transposed_.const_view(), s_rows, 0);
  work.diagonal().array() += 1;

  auto residual = work.row(s_rows + size_).head(count);
  residual = batch.residuals();
  if (int row = 0; has_prior_mean_) {
    for (const SparseRows& block : batch.blocks()) {
      for (int i = 0; i < block.rows(); ++i) residual[row++] -= OfPriorMean(block, i);
    }
  }
  if (!dense::FactorAndSolve(work_.view(), work_.rows(),
                             dense::RoundUp(count, dense::kColumnTile))) {
    return std::nullopt;
  }
  auto correction = correction_.head(size_);
  for (int j = 0; j < count; ++j) correction += residual[j] * work.col(j).segment(s_rows, size_);
  residual.setZero();
  return s_rows;
}

std::optional<Eigen::Map<const Eigen::VectorXd>> Covariance::Update(const MeasurementBatch& batch) {
  const std::optional<int> w_row = Solve(batch);
  if (!w_row) return std::nullopt;
  if (batch.rows() > 0) {
    dense::SubtractSymmetric(storage_.view(), size_, work_.const_view(*w_row), batch.rows());
  }
  if (std::exchange(has_prior_mean_, false)) prior_mean_.setZero();
  return Eigen::Map<const Eigen::VectorXd>(correction_.data(), size_);
}

std::optional<Eigen::Map<const Eigen::VectorXd>> Covariance::Relinearise(
    const MeasurementBatch& batch, double share) {
  if (!Solve(batch)) return std::nullopt;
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
