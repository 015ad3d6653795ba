#pragma once

#include <vector>

#include "estimator/batch_model/graph.h"

namespace rivio::batch {

/// The parts of a rig that are held, freed or tested together.
enum class RigGroup {
  kFocalLength,     ///< Each camera's, as the logarithm of a factor.
  kAspectRatio,     ///< The same of fx over fy.
  kPrincipalPoint,  ///< In pixels.
  kDistortion,      ///< The first four coefficients.
  kLensShape,       ///< The weights of the LensShapes.
  kReadout,
  kRotation,  ///< Of all cameras together, about the first and on the IMU's axes.
  kLeverArm,
  kPairRotation,  ///< Of the second camera alone.
  kPairPosition,
  kBaseline,  ///< As the logarithm of a factor.
  kGyroMatrix,
  kAccelMatrix,
  kTimeOffset,   ///< Midway between the first and the last knot.
  kClockDrift,   ///< What the offset gains from there to the last knot.
  kClockWander,  ///< The weights of smooth shapes, whose sum has a variance of about one.
};
inline constexpr int kRigGroups = static_cast<int>(RigGroup::kClockWander) + 1;

constexpr std::array<RigGroup, kRigGroups> AllRigGroups() {
  std::array<RigGroup, kRigGroups> groups{};
  for (int i = 0; i < kRigGroups; ++i) groups[i] = RigGroup{i};
  return groups;
}

/// Independent beliefs in a rig's parameters. One with no sigma is held where it is.
struct RigPrior {
  Eigen::VectorXd means;
  Eigen::VectorXd sigmas;
};

/// A rig as a vector of departures from a given one. The vector holds the groups in their order.
class RigParameters {
 public:
  /// The graph has the given rig, and the knots of its clock.
  explicit RigParameters(const Graph& graph);

  int size() const { return firsts_.back(); }
  int FirstOf(RigGroup group) const { return firsts_[static_cast<int>(group)]; }
  int SizeOf(RigGroup group) const { return firsts_[static_cast<int>(group) + 1] - FirstOf(group); }
  template <typename Vector>
  auto Part(RigGroup group, Vector& vector) const {
    return vector.segment(FirstOf(group), SizeOf(group));
  }

  const Rig& given() const { return given_; }
  const Eigen::VectorXd& values() const { return values_; }
  /// The derivative of the rig's error (see RigRows) by the parameters, at `values()`.
  const Eigen::MatrixXd& d_error() const { return d_error_; }

  /// Gives the graph the calibration of `values`.
  void Apply(const Eigen::VectorXd& values, Graph& graph);
  /// The parameters that come nearest to these cameras, and to a clock that drifts evenly from
  /// its first offset to its last.
  Eigen::VectorXd ValuesOf(const Rig& rig, double first_offset_s, double last_offset_s) const;

  RigPrior prior;

 private:
  void ApplyToLens(int camera, Graph& graph);
  void ApplyToExtrinsics(Rig& rig);

  Rig given_;
  RigRows rows_;
  std::array<int, kRigGroups + 1> firsts_{};
  Eigen::VectorXd values_;
  Eigen::MatrixXd d_error_;
};

}  // namespace rivio::batch
