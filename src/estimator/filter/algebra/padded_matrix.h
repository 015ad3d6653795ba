#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <vector>

#include "estimator/filter/algebra/dense_simd.h"

namespace rivio {

/// Storage laid out for the dense kernels. It grows when needed and never shrinks.
class PaddedMatrix {
 public:
  using Map = Eigen::Map<Eigen::MatrixXd, Eigen::Unaligned, Eigen::OuterStride<>>;
  using ConstMap = Eigen::Map<const Eigen::MatrixXd, Eigen::Unaligned, Eigen::OuterStride<>>;

  PaddedMatrix() = default;
  /// All zero.
  PaddedMatrix(int rows, int columns) { Reshape(rows, columns); }
  PaddedMatrix(const PaddedMatrix&) = delete;
  PaddedMatrix& operator=(const PaddedMatrix&) = delete;

  /// Rounds the sizes up to whole tiles. The entries are unspecified afterwards.
  void Reshape(int rows, int columns) {
    rows_ = dense::RoundUp(rows, dense::kRowTile);
    columns_ = dense::RoundUp(columns, dense::kColumnTile);
    // An odd number of cache lines in a column spreads a row over all of the cache's sets.
    stride_ = rows_ + kCacheLineDoubles;
    const auto needed = static_cast<size_t>(stride_) * columns_ + kCacheLineDoubles;
    if (storage_.size() < needed) storage_.resize(needed);
    const auto misalignment = reinterpret_cast<uintptr_t>(storage_.data()) / sizeof(double);
    data_ = storage_.data() + (kCacheLineDoubles - misalignment % kCacheLineDoubles);
  }

  void SetZero() { std::fill_n(data_, stride_ * columns_, 0.0); }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  Map matrix() { return {data_, rows_, columns_, Eigen::OuterStride<>(stride_)}; }
  ConstMap matrix() const { return {data_, rows_, columns_, Eigen::OuterStride<>(stride_)}; }
  dense::View view(int row = 0, int column = 0) {
    return {data_ + row + column * stride_, stride_};
  }
  dense::ConstView const_view(int row = 0, int column = 0) const {
    return {data_ + row + column * stride_, stride_};
  }

 private:
  static constexpr int kCacheLineDoubles = 8;
  std::vector<double> storage_;
  double* data_ = nullptr;
  int rows_ = 0;
  int columns_ = 0;
  std::ptrdiff_t stride_ = 0;
};

}  // namespace rivio
