#pragma once

#include "estimator/smoother/graph.h"
#include "rivio/estimator/filter.h"

namespace rivio::smoother {

/// Where each part of one camera's calibration error begins. The first is the mounting's rotation.
inline constexpr int kMountPosition = 3;
inline constexpr int kIntrinsics = 6;
inline constexpr int kReadout = 14;
inline constexpr int kTimeOffset = 15;
inline constexpr int kCameraErrorSize = 16;

/// The parts of a rig that are calibrated, as numbers whose prior is the standard normal one.
/// Zero is the given rig.
class RigParameters {
 public:
  RigParameters(Rig given, const EstimatorOptions& options);

  int size() const { return static_cast<int>(basis_.cols()); }

  /// The numbers of the graph's calibration.
  Eigen::VectorXd ValuesOf(const Graph& graph) const;
  /// Gives the graph the calibration of `values`, at which `d_error` then holds.
  void Apply(const double* values, Graph& graph);
  /// The derivative of a camera's calibration error by the numbers.
  const Eigen::MatrixXd& d_error(int camera) const { return d_error_[camera]; }

  CalibrationEstimate Estimate(const Graph& graph, const Eigen::MatrixXd& covariance) const;

 private:
  Rig given_;
  Eigen::MatrixXd basis_;  ///< The change of every camera for each number. It is lower triangular.
  std::vector<int> pivots_;  ///< The row at which each column begins.
  std::array<Eigen::MatrixXd, kMaxCameras> d_error_;
};

}  // namespace rivio::smoother
