#pragma once

#include <vector>

#include "estimator/filter/algebra/padded_matrix.h"
#include "estimator/filter/algebra/sparse_rows.h"

namespace rivio {

/// Measurement compression. Sums `H^T H` and `H^T r` over any number of rows, and gives back at
/// most `size` rows that say the same. This keeps H sparse, where a QR factorisation fills it in.
class Information {
 public:
  /// Takes rows that touch only the `size` columns from `first_column` on.
  Information(int first_column, int size);

  void Add(const MeasurementBatch& rows);

  /// Takes back `Q^T H` and `Q^T r` of rows that were added, for a Q with orthonormal columns.
  /// What remains is their projection onto the null space of `Q^T`.
  void Remove(const SparseRows& jacobian, const Eigen::Ref<const Eigen::VectorXd>& residual);

  /// Appends the equivalent rows to `batch`.
  void Compress(MeasurementBatch& batch) &&;

 private:
  /// What two rows have in one column.
  struct ColumnPair {
    double first;
    double second;
    int column;
  };

  std::vector<int> Factor(PaddedMatrix& factor) const;

  int first_column_;
  int size_;
  bool empty_ = true;
  PaddedMatrix sum_;      ///< `[H r]^T [H r]`.
  PaddedMatrix removed_;  ///< Columns still to be taken from `sum_`.
  int removed_count_ = 0;
  Eigen::VectorXd gross_;  ///< The diagonal of `H^T H` before removals: the scale of its rounding.
  std::vector<ColumnPair> pairs_;
};

}  // namespace rivio
