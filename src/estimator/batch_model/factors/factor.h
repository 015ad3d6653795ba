#pragma once

#include <span>
#include <vector>

#include "estimator/batch_model/graph.h"
#include "estimator/filter/algebra/dense_simd.h"

namespace rivio::batch {

/// A block of unknowns, as the error of its present value.
struct Variable {
  enum class Kind {
    kPose,      ///< Of a keyframe, by its world error.
    kMotion,    ///< Of a keyframe: the velocity and the two biases.
    kLandmark,  ///< Its coordinates.
    kRig,       ///< Some rows of the rig's error, from `index` on. See RigRows.
  };

  Kind kind;
  int index = 0;
  int size = 0;

  static Variable PoseOf(int keyframe) { return {Kind::kPose, keyframe, 6}; }
  static Variable MotionOf(int keyframe) { return {Kind::kMotion, keyframe, 9}; }
  static Variable PointOf(int landmark) { return {Kind::kLandmark, landmark, 3}; }
  static Variable OfRig(int first_row, int rows) { return {Kind::kRig, first_row, rows}; }
  bool operator==(const Variable&) const = default;
};

/// Some neighbouring rows of a factor's Jacobian.
struct RowRange {
  int first = 0;
  int count = 0;
};

/// What a factor's residuals cost. They are judged in groups, each by its squared length.
struct RobustLoss {
  enum class Shape {
    kSquare,
    kHuber,   ///< An outlier only yields.
    kCauchy,  ///< An outlier is forgotten.
  };

  Shape shape = Shape::kSquare;
  int group_size = 1;
  double scale = 1;   ///< The length at which it leaves the square.
  double weight = 1;  ///< On the whole cost.

  /// Without the weight, both are those of `square` itself near zero.
  double Cost(double square) const;
  double Slope(double square) const;
};

/// Residuals of unit variance, with the variables that they depend on. A factor reads those from
/// the Graph, which must outlive it.
class Factor {
 public:
  virtual ~Factor() = default;

  /// `jacobian` is transposed: it has a row for each entry of the variables in turn, and a column
  /// for each residual. It comes filled with zeros, or without data if it is not wanted.
  virtual void Evaluate(double* residuals, dense::View jacobian) const = 0;

  /// The rows of the Jacobian outside which one group of residuals has zeros. They may repeat.
  virtual void RowsOfGroup(int /*group*/, std::vector<RowRange>& rows) const {
    rows = {{0, unknowns_}};
  }

  std::span<const Variable> variables() const { return variables_; }
  int unknowns() const { return unknowns_; }
  int residuals() const { return residuals_; }
  const RobustLoss& loss() const { return loss_; }

 protected:
  Factor(int residuals, const RobustLoss& loss) : residuals_(residuals), loss_(loss) {}

  /// Returns its first row in the Jacobian. A variable that is named twice has one.
  int DependOn(const Variable& variable);

 private:
  std::vector<Variable> variables_;
  int unknowns_ = 0;
  int residuals_;
  RobustLoss loss_;
};

class PriorFactor final : public Factor {
 public:
  PriorFactor(const Graph& graph, StatePrior prior);
  void Evaluate(double* residuals, dense::View jacobian) const override;

 private:
  const NavState& state_;
  StatePrior prior_;
};

}  // namespace rivio::batch
