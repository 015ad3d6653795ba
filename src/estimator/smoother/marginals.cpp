#include "estimator/smoother/marginals.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <stdexcept>

#include "estimator/filter/algebra/padded_matrix.h"
#include "geometry/linear_solvers.h"

// A frontal Cholesky factorisation. Keyframes are eliminated in time order, and one dense matrix,
// the front, holds the information on those variables that have been reached but not eliminated.
// On the way back the same matrix holds their covariance, by the recurrence of selected inversion.

namespace rivio::smoother {
namespace {

using KeyframeRows = std::array<int, kNavErrorSize>;

/// The inverse of the lower Cholesky factor of `information`.
Eigen::MatrixXd InverseRoot(Eigen::MatrixXd information) {
  if (!InvertCholeskyFactor(information))
    throw std::runtime_error("the measurements leave part of the trajectory undetermined");
  return information;
}

Eigen::MatrixXd Product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return a.lazyProduct(b);
}

/// The rows of the front: a landmark, the rig, two keyframes' motions, and then poses.
class FrontLayout {
 public:
  static constexpr int kRigRow = 3;

  FrontLayout(const Graph& graph, int rig_size)
      : motions_(kRigRow + rig_size), pose_rows_(graph.keyframes.size()) {
    const int count = static_cast<int>(graph.keyframes.size());
    std::vector<int> reached_at(count);
    for (int k = 1; k < count; ++k) reached_at[k] = k - 1;
    for (const Landmark& landmark : graph.landmarks) {
      for (const Measurement& each : landmark.measurements)
        reached_at[each.keyframe] = std::min(reached_at[each.keyframe], landmark.anchor());
    }
    std::vector<std::vector<int>> reached(count);
    for (int k = 0; k < count; ++k) reached[reached_at[k]].push_back(k);
    std::set<int> used;
    for (int k = 0; k < count; ++k) {
      int row = motions_ + 2 * kMotionSize;
      for (const int keyframe : reached[k]) {
        while (!used.insert(row).second) row += kPoseSize;
        pose_rows_[keyframe] = row;
      }
      sizes_.push_back(dense::RoundUp(*used.rbegin() + kPoseSize, dense::kRowTile));
      used.erase(pose_rows_[k]);
    }
  }

  int RowOf(const Variable& variable) const {
    using Kind = Variable::Kind;
    if (variable.kind == Kind::kPose) return pose_rows_[variable.index];
    if (variable.kind == Kind::kMotion) return motions_ + kMotionSize * (variable.index % 2);

    return variable.kind == Kind::kRig ? kRigRow : 0;
  }

  KeyframeRows RowsOf(int keyframe) const {
    KeyframeRows rows{};
    std::iota(rows.begin(), rows.begin() + kPoseSize, RowOf(Variable::PoseOf(keyframe)));
    std::iota(rows.begin() + kPoseSize, rows.end(), RowOf(Variable::MotionOf(keyframe)));
    return rows;
  }

  /// How many rows are in use when the keyframe is eliminated.
  int SizeAt(int keyframe) const { return sizes_[keyframe]; }
  int largest_size() const { return std::ranges::max(sizes_); }

 private:
  static constexpr int kPoseSize = 6;
  static constexpr int kMotionSize = 9;

  int motions_;
  std::vector<int> pose_rows_;
  std::vector<int> sizes_;
};

class FrontalSolver {
 public:
  explicit FrontalSolver(Problem& problem)
      : problem_(problem),
        graph_(problem.graph()),
        layout_(graph_, problem.rig().size()),
        all_rows_(layout_.largest_size()),
        scale_(Eigen::VectorXd::Zero(layout_.largest_size())) {
    std::iota(all_rows_.begin(), all_rows_.end(), 0);
    front_.Reshape(layout_.largest_size(), layout_.largest_size());
    front_.matrix().setZero();
    panel_.Reshape(layout_.largest_size(), kNavErrorSize);
    for (const Keyframe& keyframe : graph_.keyframes)
      centre_m_ += keyframe.state.T_w_i.p / static_cast<double>(graph_.keyframes.size());
    for (const Keyframe& keyframe : graph_.keyframes)
      spread_m2_ += (keyframe.state.T_w_i.p - centre_m_).squaredNorm();
  }

  Marginals Solve() {
    const int count = static_cast<int>(graph_.keyframes.size());
    size_t landmark = 0;
    for (int k = 0; k < count; ++k) {
      for (; landmark < graph_.landmarks.size() && graph_.landmarks[landmark].anchor() == k;
           ++landmark) {
        EliminateLandmark(problem_.OfLandmark(landmark));
      }
      for (const auto& factor : problem_.OfKeyframe(k)) Add(*factor);
      EliminateKeyframe(k);
    }
    Marginals marginals{std::vector<Matrix6d>(count), InvertRig()};
    marginals.scale_sigma = std::min(std::sqrt(scale_variance_) / spread_m2_, 1.0);
    for (int k = count - 1; k >= 0; --k) marginals.poses[k] = Recover(k);
    return marginals;
  }

 private:
  /// Given the rest of the front, a keyframe is `-gain * rest`, with the covariance `own`.
  struct Conditional {
    Eigen::MatrixXd gain;
    Eigen::MatrixXd own;
  };

  double& At(int row, int column) { return *front_.view().at(row, column); }

  /// Leaves the rows that it touched in `rows_`.
  void Add(const Factor& factor) {
    const Eigen::MatrixXd jacobian = problem_.JacobianOf(factor);
    rows_.clear();
    for (const Variable& variable : factor.variables()) {
      for (int i = 0; i < variable.size; ++i) rows_.push_back(layout_.RowOf(variable) + i);
    }
    const Eigen::Index depth = jacobian.rows();
    for (int j = 0; j < std::ssize(rows_); ++j) {
      double* column = &At(0, rows_[j]);
      const double* right = &jacobian(0, j);
      const double* left = jacobian.data();
      for (const int row : rows_) {
        column[row] += std::inner_product(left, left + depth, right, 0.0);
        left += depth;
      }
    }
  }

  void EliminateLandmark(const Factors& factors) {
    // Keeps a point that is out of sight from making the system singular.
    constexpr double kLeastInformation = 1e-6;
    if (factors.empty()) return;
    std::vector<int> touched;
    for (const auto& factor : factors) {
      Add(*factor);
      touched.insert(touched.end(), rows_.begin() + 3, rows_.end());
    }
    std::ranges::sort(touched);
    touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    Eigen::Matrix3d information = front_.matrix().topLeftCorner<3, 3>();
    information += kLeastInformation * Eigen::Matrix3d::Identity();
    const Eigen::Matrix3d root = InverseRoot(information);
    std::vector<Eigen::Vector3d> links;
    links.reserve(touched.size());
    for (const int row : touched) links.emplace_back(root * Eigen::Vector3d(&At(0, row)));
    for (size_t j = 0; j < touched.size(); ++j) {
      double* column = &At(0, touched[j]);
      for (size_t i = 0; i < touched.size(); ++i) column[touched[i]] -= links[i].dot(links[j]);
      for (int i = 0; i < 3; ++i) column[i] = At(touched[j], i) = 0;
    }
    front_.matrix().topLeftCorner<3, 3>().setZero();
  }

  void EliminateKeyframe(int keyframe) {
    const KeyframeRows rows = layout_.RowsOf(keyframe);
    const int size = layout_.SizeAt(keyframe);
    Eigen::MatrixXd information(kNavErrorSize, kNavErrorSize);
    for (int j = 0; j < kNavErrorSize; ++j) {
      for (int i = 0; i < kNavErrorSize; ++i) information(i, j) = At(rows[i], rows[j]);
    }
    const Eigen::MatrixXd root = InverseRoot(information);
    for (const int row : rows) front_.matrix().row(row).setZero();
    dense::CombineColumns(front_.const_view(), size, rows, root.data(), kNavErrorSize,
                          panel_.view());
    for (const int row : rows) std::fill_n(&At(0, row), size, 0.0);
    dense::SubtractSymmetric(front_.view(), size, panel_.const_view(), kNavErrorSize);
    conditionals_.push_back(
        {Product(root.transpose(), Panel(size).transpose()), Product(root.transpose(), root)});

    // The scale is a weighted sum of the positions, whose variance needs only this forward pass.
    Eigen::MatrixXd weights(1, kNavErrorSize);
    for (int i = 0; i < kNavErrorSize; ++i) weights(i) = std::exchange(scale_[rows[i]], 0);
    for (int i = 0; i < 3; ++i)
      weights(kPositionError + i) += graph_.keyframes[keyframe].state.T_w_i.p[i] - centre_m_[i];
    scale_variance_ += Product(weights, root.transpose()).squaredNorm();
    const Eigen::MatrixXd passed_on = Product(weights, conditionals_.back().gain);
    for (int i = 0; i < size; ++i) scale_[i] -= passed_on(i);
  }

  /// The rig is all that the elimination leaves.
  Eigen::MatrixXd InvertRig() {
    constexpr int kFirst = FrontLayout::kRigRow;
    const int size = problem_.rig().size();
    const Eigen::MatrixXd root = InverseRoot(front_.matrix().block(kFirst, kFirst, size, size));
    scale_variance_ += Product(root, scale_.segment(kFirst, size)).squaredNorm();
    Eigen::MatrixXd covariance = Product(root.transpose(), root);
    front_.matrix().block(kFirst, kFirst, size, size) = covariance;
    return covariance;
  }

  Matrix6d Recover(int keyframe) {
    const KeyframeRows rows = layout_.RowsOf(keyframe);
    const int size = layout_.SizeAt(keyframe);
    const Conditional& conditional = conditionals_[keyframe];
    dense::CombineColumns(front_.const_view(), size, std::span(all_rows_).first(size),
                          conditional.gain.data(), kNavErrorSize, panel_.view());
    const Eigen::MatrixXd cross = Panel(size);
    const Eigen::MatrixXd covariance = conditional.own + Product(conditional.gain, cross);
    for (int j = 0; j < kNavErrorSize; ++j) {
      for (int i = 0; i < size; ++i) At(i, rows[j]) = At(rows[j], i) = -cross(i, j);
    }
    for (int j = 0; j < kNavErrorSize; ++j) {
      for (int i = 0; i < kNavErrorSize; ++i)
        At(rows[i], rows[j]) = (covariance(i, j) + covariance(j, i)) / 2;
    }
    Eigen::MatrixXd to_world = Eigen::MatrixXd::Identity(6, kNavErrorSize);
    to_world.topLeftCorner<3, 3>() = graph_.keyframes[keyframe].d_rotation;
    return Product(Product(to_world, covariance), to_world.transpose());
  }

  Eigen::MatrixXd Panel(int size) { return panel_.matrix().block(0, 0, size, kNavErrorSize); }

  Problem& problem_;
  const Graph& graph_;
  const FrontLayout layout_;
  std::vector<int> all_rows_;
  PaddedMatrix front_;
  PaddedMatrix panel_;
  std::vector<Conditional> conditionals_;

  Eigen::VectorXd scale_;
  Eigen::Vector3d centre_m_ = Eigen::Vector3d::Zero();
  double spread_m2_ = 1e-12;
  double scale_variance_ = 0;

  std::vector<int> rows_;
};

}  // namespace

Marginals FindMarginals(Problem& problem) {
  return FrontalSolver(problem).Solve();
}

}  // namespace rivio::smoother
