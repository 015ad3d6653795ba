#pragma once

#include <optional>

#include "estimator/filter/algebra/padded_matrix.h"
#include "estimator/filter/algebra/sparse_rows.h"

namespace rivio {

/// The covariance of an error vector, with the linear algebra of a Kalman filter on it.
/// Entries beyond size() are zero.
class Covariance {
 public:
  explicit Covariance(int capacity);

  int size() const { return size_; }
  PaddedMatrix::ConstMap matrix() const { return storage_.matrix(); }

  /// New entries are zero. Shrinking marginalises the last ones.
  void Resize(int size);

  /// Redefines the entries from `first` on as `jacobian * e + n`, where n has the covariance
  /// `noise`, or is zero if that is empty. Propagation, cloning and landmark entry are all this.
  void Assign(int first, const SparseRows& jacobian,
              const Eigen::Ref<const Eigen::MatrixXd>& noise = Eigen::MatrixXd());

  /// Makes the entries from `first` on independent of the rest, with the covariance `block`.
  void Reset(int first, const Eigen::Ref<const Eigen::MatrixXd>& block);

  /// `out += a P b^T`.
  void AddCross(const SparseRows& a, const SparseRows& b, Eigen::Ref<Eigen::MatrixXd> out) const;

  /// For the H that `blocks` stack to: the first `state_rows` rows of `P H^T` in `cross`, and the
  /// lower triangle of `H P H^T` in `projected`. `state_rows` are whole tiles and cover H's
  /// columns. Both results are padded with zeros to as many columns as whole tiles of H have rows.
  void Project(std::span<const SparseRows> blocks, int state_rows, dense::View cross,
               dense::View projected) const;

  /// The Kalman update. Returns the estimate of the error, valid until the next call, or nothing
  /// if the innovation's covariance is not positive definite.
  std::optional<Eigen::Map<const Eigen::VectorXd>> Update(const MeasurementBatch& batch);

  /// A share of the same estimate, for a caller that will move its state by it and measure again: a
  /// step of the iterated update. The covariance stays, and the error's prior mean takes up the
  /// move.
  std::optional<Eigen::Map<const Eigen::VectorXd>> Relinearise(const MeasurementBatch& batch,
                                                               double share);
  /// What the last Update returned.
  const Eigen::VectorXd& correction() const { return correction_; }
  bool has_prior_mean() const { return has_prior_mean_; }

  /// Redefines the error as `e + shift^T (measure e)`, for two single rows.
  void Shear(const SparseRows& shift, const SparseRows& measure);
  /// `P += d^T d`, for the single row d.
  void AddNoiseAlong(const SparseRows& direction);

  /// Carries `directions`, given for the first entries, through every later Assign.
  void Watch(const Eigen::MatrixXd& directions);

  /// The largest `|H N| / (|H| |N|)` of any update, over the watched directions N.
  double leak() const { return leak_; }

 private:
  /// Fills the work space with S = H P H^T + I, below that the first `entries` rows of P H^T, and
  /// below that a row of the residuals that `correction_` leaves. Returns how many rows S takes,
  /// with its padding.
  int Stack(std::span<const SparseRows> blocks, const double* residuals, int entries) const;
  /// Adds `count` of `columns`, each times its entry in the row `weights`, to `correction_`.
  void Correct(dense::ConstView columns, dense::ConstView weights, int count);
  Eigen::MatrixXd OfWatched(const SparseRows& jacobian) const;
  void MeasureLeak(const MeasurementBatch& batch);
  void MirrorColumns(int first, int count);

  int size_ = 0;
  PaddedMatrix storage_;
  Eigen::VectorXd correction_;
  Eigen::VectorXd prior_mean_;  ///< Zero, but from Relinearise to the next Update.
  bool has_prior_mean_ = false;
  Eigen::MatrixXd watched_;
  double leak_ = 0;
};

}  // namespace rivio
