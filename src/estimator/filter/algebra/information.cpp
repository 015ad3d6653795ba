#include "estimator/filter/algebra/information.h"

#include <algorithm>

namespace rivio {
namespace {

constexpr int kRemovalBatch = 48;

/// Directions with less than this share of their gross information are dropped. They say next to
/// nothing, and their rows would magnify rounding error into information about yaw and position.
constexpr double kRankTolerance = 1e-9;

}  // namespace

Information::Information(int first_column, int size)
    : first_column_(first_column),
      size_(size),
      sum_(size + 1, size + 1),
      removed_(size + 1, kRemovalBatch),
      gross_(Eigen::VectorXd::Zero(size)) {}

void Information::Add(const MeasurementBatch& rows) {
  empty_ = false;
  const double* residual = rows.residuals().data();
  const dense::View sum = sum_.view();
  for (const SparseRows& block : rows.blocks()) {
    const std::span<const int> columns = block.columns();
    const auto values = block.values();
    // Two rows at a time, as a pixel has, and the lower triangle only.
    for (int i = 0; i < block.rows(); i += 2) {
      const bool has_second = i + 1 < block.rows();
      pairs_.resize(columns.size());
      for (int l = 0; l < std::ssize(columns); ++l) {
        pairs_[l] = {values(i, l), has_second ? values(i + 1, l) : 0, columns[l] - first_column_};
      }
      if (!std::ranges::is_sorted(pairs_, {}, &ColumnPair::column))
        std::ranges::sort(pairs_, {}, &ColumnPair::column);
      const double second_residual = has_second ? residual[i + 1] : 0;
      auto same_column = pairs_.begin();
      for (const auto [first, second, column] : pairs_) {
        while (same_column->column < column) ++same_column;
        double* target = sum.at(0, column);
        for (auto other = same_column; other != pairs_.end(); ++other) {
          target[other->column] += first * other->first + second * other->second;
        }
        target[size_] += first * residual[i] + second * second_residual;
        gross_[column] += first * first + second * second;
      }
    }
    residual += block.rows();
  }
}

void Information::Remove(const SparseRows& jacobian,
                         const Eigen::Ref<const Eigen::VectorXd>& residual) {
  for (int i = 0; i < jacobian.rows(); ++i) {
    if (removed_count_ == kRemovalBatch) {
      dense::SubtractSymmetric(sum_.view(), size_ + 1, removed_.const_view(), removed_count_);
      removed_count_ = 0;
    }
    auto column = removed_.matrix().col(removed_count_++);
    column.setZero();
    for (int k = 0; k < std::ssize(jacobian.columns()); ++k) {
      column[jacobian.columns()[k] - first_column_] += jacobian.values()(i, k);
    }
    column[size_] = residual[i];
  }
}

/// Cholesky with diagonal pivoting, which is stable for a singular matrix. Returns the pivots.
std::vector<int> Information::Factor(PaddedMatrix& factor) const {
  const Eigen::VectorXd scale = (gross_.array() > 0).select(gross_.cwiseInverse(), 0);
  Eigen::VectorXd unexplained = sum_.matrix().diagonal().head(size_);
  std::vector<int> pivots;
  for (int rank = 0; rank < size_; ++rank) {
    int pivot = 0;
    if (!(unexplained.cwiseProduct(scale).maxCoeff(&pivot) > kRankTolerance)) break;
    dense::CombineColumns(factor.const_view(), factor.rows(), dense::FirstColumns(rank),
                          factor.const_view(pivot), 1, factor.view(0, rank));
    auto column = factor.matrix().col(rank);
    column = (sum_.matrix().col(pivot) - column) * (1 / std::sqrt(unexplained[pivot]));
    unexplained -= column.head(size_).cwiseAbs2();
    unexplained[pivot] = 0;
    pivots.push_back(pivot);
  }
  return pivots;
}

void Information::Compress(MeasurementBatch& batch) && {
  if (empty_) return;
  dense::SubtractSymmetric(sum_.view(), size_ + 1, removed_.const_view(), removed_count_);
  PaddedMatrix factor(size_ + 1, size_);
  const std::vector<int> pivots = Factor(factor);
  std::vector<int> columns;
  for (int column = 0; column < size_; ++column) {
    if (gross_[column] > 0) columns.push_back(column);
  }
  // A row is zero at the pivots before it. Leaving those out halves the work of an update.
  for (int first = 0; first < std::ssize(pivots); first += dense::kColumnTile) {
    const int count = std::min<int>(dense::kColumnTile, static_cast<int>(pivots.size()) - first);
    const auto rows = factor.matrix().middleCols(first, count);
    SparseRows& jacobian = batch.Append(rows.row(size_));
    for (const int column : columns)
      jacobian.Add(first_column_ + column, rows.row(column).transpose());
    for (const int pivot : std::span(pivots).subspan(first, count)) std::erase(columns, pivot);
  }
}

}  // namespace rivio
