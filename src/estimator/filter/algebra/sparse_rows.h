#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <span>
#include <vector>

namespace rivio {

/// A few rows of a Jacobian by the whole error state, holding only the columns that they touch.
/// A column may appear more than once; its entries then add. Storage is reused.
class SparseRows {
 public:
  void Reset(int rows) {
    rows_ = rows;
    width_ = 0;
  }

  template <typename Block>
  void Add(int first_column, const Eigen::MatrixBase<Block>& block) {
    const size_t width = width_ + block.cols();
    if (columns_.size() < width) columns_.resize(width);
    if (values_.size() < width * rows_) values_.resize(width * rows_);
    using ColumnMajor = Eigen::Matrix<double, Block::RowsAtCompileTime, Block::ColsAtCompileTime>;
    ColumnMajor::Map(values_.data() + width_ * rows_, block.rows(), block.cols()).noalias() = block;
    while (width_ < width) columns_[width_++] = first_column++;
  }

  /// Adds `left * other`, to rows that hold only such products so far. No column is then repeated,
  /// which shortens every later use of the rows.
  template <int kRows, int kInner>
  void AddProduct(const Eigen::Matrix<double, kRows, kInner>& left, const SparseRows& other) {
    using Column = Eigen::Vector<double, kRows>;
    thread_local std::vector<size_t> place_of;  // Any entry may be stale.
    for (size_t j = 0; j < other.width_; ++j) {
      const int column = other.columns_[j];
      const Column product =
          left.lazyProduct(Eigen::Vector<double, kInner>::Map(&other.values_[j * kInner]));
      if (column >= std::ssize(place_of)) place_of.resize(column + 1);
      size_t& place = place_of[column];
      if (place < width_ && columns_[place] == column) {
        Column::Map(&values_[place * kRows]) += product;
      } else {
        place = width_;
        Add(column, product);
      }
    }
  }

  void Scale(double factor) {
    Eigen::VectorXd::Map(values_.data(), static_cast<Eigen::Index>(width_) * rows_) *= factor;
  }

  /// One row times a vector over the whole state.
  double RowTimes(int row, const double* vector) const {
    double sum = 0;
    for (size_t k = 0; k < width_; ++k) sum += values_[k * rows_ + row] * vector[columns_[k]];
    return sum;
  }

  /// Adds one row, times `weight`, to a vector over the whole state.
  void AddRowTo(int row, double weight, double* vector) const {
    for (size_t k = 0; k < width_; ++k) vector[columns_[k]] += weight * values_[k * rows_ + row];
  }

  int rows() const { return rows_; }
  std::span<const int> columns() const { return {columns_.data(), width_}; }
  Eigen::Map<const Eigen::MatrixXd> values() const {
    return {values_.data(), rows_, static_cast<Eigen::Index>(width_)};
  }

 private:
  int rows_ = 0;
  size_t width_ = 0;
  std::vector<int> columns_;
  std::vector<double> values_;
};

inline int CountRows(std::span<const SparseRows> blocks) {
  int rows = 0;
  for (const SparseRows& block : blocks) rows += block.rows();
  return rows;
}

/// One past the last column that any of `blocks` touches.
inline int ColumnsReached(std::span<const SparseRows> blocks) {
  int end = 0;
  for (const SparseRows& block : blocks) {
    for (const int column : block.columns()) end = std::max(end, column + 1);
  }
  return end;
}

/// Linearised measurements `residual = H e + n`, scaled so that n has unit covariance.
class MeasurementBatch {
 public:
  void Clear() {
    used_ = 0;
    residuals_.clear();
  }

  /// Returns the empty Jacobian of the new rows, for the caller to fill.
  template <typename Residual>
  SparseRows& Append(const Eigen::MatrixBase<Residual>& residual) {
    for (int i = 0; i < residual.size(); ++i) residuals_.push_back(residual[i]);
    if (used_ == blocks_.size()) blocks_.emplace_back();
    blocks_[used_].Reset(static_cast<int>(residual.size()));
    return blocks_[used_++];
  }

  void Scale(double factor) {
    for (size_t i = 0; i < used_; ++i) blocks_[i].Scale(factor);
    for (double& residual : residuals_) residual *= factor;
  }

  void RemoveLast() { residuals_.resize(residuals_.size() - blocks_[--used_].rows()); }

  int rows() const { return static_cast<int>(residuals_.size()); }
  std::span<const SparseRows> blocks() const { return {blocks_.data(), used_}; }
  Eigen::Map<const Eigen::VectorXd> residuals() const { return {residuals_.data(), rows()}; }

 private:
  std::vector<SparseRows> blocks_;
  size_t used_ = 0;
  std::vector<double> residuals_;
};

}  // namespace rivio
