#pragma once

#include <ceres/cost_function.h>

#include <Eigen/Core>
#include <span>
#include <vector>

namespace rivio::smoother {

/// A block of unknowns.
struct Variable {
  enum class Kind {
    kPose,      ///< Of a keyframe: a rotation vector in the world, and the position.
    kMotion,    ///< Of a keyframe: the velocity and the two biases.
    kLandmark,  ///< Its coordinates, but with the depth itself where that is well known.
    kRig,       ///< See RigParameters.
  };

  Kind kind;
  int index = 0;
  int size = 0;

  static Variable PoseOf(int keyframe) { return {Kind::kPose, keyframe, 6}; }
  static Variable MotionOf(int keyframe) { return {Kind::kMotion, keyframe, 9}; }
  static Variable PointOf(int landmark) { return {Kind::kLandmark, landmark, 3}; }
  bool operator==(const Variable&) const = default;
};

/// Residuals of unit variance, with the variables that they depend on. A factor may read those from
/// the Graph, where their rotation matrices are worked out once for all factors.
class Factor : public ceres::CostFunction {
 public:
  std::span<const Variable> variables() const { return variables_; }

 protected:
  explicit Factor(int residuals) { set_num_residuals(residuals); }

  /// Returns its place among the blocks. A variable that is named twice has one.
  int DependOn(const Variable& variable);

 private:
  std::vector<Variable> variables_;
};

/// Holds successive entries of a variable, from `first` on, near given values.
class PriorFactor final : public Factor {
 public:
  struct Entry {
    double mean = 0;
    double sigma = 1;
  };

  PriorFactor(const Variable& variable, int first, std::vector<Entry> entries);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  int first_;
  std::vector<Entry> entries_;
};

}  // namespace rivio::smoother
