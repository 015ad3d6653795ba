#include "estimator/batch_model/frontal_solver.h"

#include <algorithm>
#include <numeric>

#include "estimator/batch_model/front_layout.h"
#include "estimator/filter/algebra/padded_matrix.h"
#include "geometry/linear_solvers.h"

// Keyframes are eliminated in time order, and one dense matrix,
// the front, holds the information on those variables that have been reached but not eliminated.
// On the way back the same matrix holds their covariance, by the recurrence of selected inversion.

namespace rivio::batch {
namespace {

/// The inverse of the lower Cholesky factor of `information`.
Eigen::MatrixXd InverseRoot(Eigen::MatrixXd information) {
  if (!InvertCholeskyFactor(information))
    throw NoSolution("the measurements leave part of the trajectory undetermined");
  return information;
}

Eigen::MatrixXd Product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return a.lazyProduct(b);
}

}  // namespace

class FrontalSolver::Front {
 public:
  Front(const Graph& graph, const Factors& factors, const RigParameters& rig)
      : graph_(graph),
        factors_(factors),
        rig_(rig),
        rig_size_(RigRows(graph).size),
        layout_(graph, rig_size_),
        keyframes_(graph.keyframes.size()),
        landmarks_(graph.landmarks.size()) {
    front_.Reshape(layout_.largest_size(), layout_.largest_size());
    panel_.Reshape(layout_.largest_size(), kNavErrorSize);
  }

  const RigLikelihood& Factorise(Weights weights) {
    weights_ = weights;
    front_.matrix().setZero();
    const int count = static_cast<int>(graph_.keyframes.size());
    Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
    for (const Keyframe& keyframe : graph_.keyframes) centre_m += keyframe.state.T_w_i.p / count;
    spread_m2_ = 1e-12;
    size_t i = 0;
    for (int k = 0; k < count; ++k) {
      period_ = PeriodOf(k);
      for (; i < landmarks_.size() && graph_.landmarks[i].anchor() == k; ++i) {
        if (factors_.of_landmarks[i]) EliminateLandmark(*factors_.of_landmarks[i], landmarks_[i]);
      }
      for (const auto& factor : factors_.of_keyframes[k]) {
        Linearise(*factor);
        AddLocal(*factor, 0);
      }
      const Eigen::Vector3d from_centre_m = graph_.keyframes[k].state.T_w_i.p - centre_m;
      spread_m2_ += from_centre_m.squaredNorm();
      for (int axis = 0; axis < 3; ++axis)
        At(kScaleRow, layout_.RowsOf(k)[kPositionError + axis]) += from_centre_m[axis];
      EliminateKeyframe(k);
    }
    const Eigen::MatrixXd d_error = rig_.d_error().transpose();
    likelihood_ = {rig_.values(),
                   Product(d_error, front_.matrix().block(kRigRow, 0, rig_size_, kPeriods)),
                   Product(d_error, Product(RigBlock(), rig_.d_error()))};
    return likelihood_;
  }

  Step FindStep() const {
    Step step = {likelihood_.Under(rig_.prior, /*with_covariance=*/false).values - rig_.values(),
                 std::vector<Vector15d>(keyframes_.size()),
                 std::vector<Eigen::Vector3d>(landmarks_.size(), Eigen::Vector3d::Zero())};
    Eigen::VectorXd x = Eigen::VectorXd::Zero(layout_.largest_size());
    x.head<kPeriods>().setOnes();
    x.segment(kRigRow, rig_size_) = Product(rig_.d_error(), step.rig);
    size_t i = landmarks_.size();
    for (int k = static_cast<int>(keyframes_.size()) - 1; k >= 0; --k) {
      const auto& [root, links] = keyframes_[k];
      Vector15d pull;
      for (int j = 0; j < kNavErrorSize; ++j) pull[j] = links.col(j).dot(x.head(links.rows()));
      step.keyframes[k] = -Product(root.transpose(), pull);
      const KeyframeRows rows = layout_.RowsOf(k);
      for (int j = 0; j < kNavErrorSize; ++j) x[rows[j]] = step.keyframes[k][j];
      for (; i > 0 && graph_.landmarks[i - 1].anchor() == k; --i) {
        if (const Factor* factor = factors_.of_landmarks[i - 1].get())
          step.landmarks[i - 1] = StepOf(*factor, landmarks_[i - 1], x);
      }
    }
    return step;
  }

  Marginals FindMarginals() {
    Marginals marginals{std::vector<Matrix6d>(keyframes_.size()),
                        likelihood_.Under(rig_.prior).covariance};
    const Eigen::MatrixXd of_error =
        Product(Product(rig_.d_error(), marginals.rig), rig_.d_error().transpose());
    const Eigen::MatrixXd scale = front_.matrix().block(kRigRow, kScaleRow, rig_size_, 1);
    const double variance =
        Product(scale.transpose(), Product(of_error, scale))(0, 0) - At(kScaleRow, kScaleRow);
    marginals.scale_sigma = std::min(std::sqrt(variance) / spread_m2_, 1.0);
    front_.matrix().setZero();
    front_.matrix().block(kRigRow, kRigRow, rig_size_, rig_size_) = of_error;
    for (int k = static_cast<int>(keyframes_.size()) - 1; k >= 0; --k)
      marginals.poses[k] = Recover(k);
    return marginals;
  }

 private:
  /// Given the rest, an eliminated variable is `-root^T links^T rest`, with the covariance
  /// `root^T root`.
  struct Conditional {
    Eigen::MatrixXd root;
    Eigen::MatrixXd links;
  };

  double& At(int row, int column) { return *front_.view().at(row, column); }
  Eigen::MatrixXd RigBlock() {
    return front_.matrix().block(kRigRow, kRigRow, rig_size_, rig_size_);
  }
  int PeriodOf(int keyframe) const {
    return kPeriods * keyframe / static_cast<int>(keyframes_.size());
  }

  /// Leaves in `local_` the negative of the factor's Hessian, with its gradient as a last row.
  void Linearise(const Factor& factor) {
    constexpr double kLeastOrdinaryWeight = 0.4;
    const int size = factor.unknowns() + 1;
    jacobian_.Reshape(size, factor.residuals());
    jacobian_.SetZero();
    residuals_.resize(factor.residuals());
    factor.Evaluate(residuals_.data(), jacobian_.view());
    const RobustLoss& loss = factor.loss();
    for (int first = 0; first < factor.residuals(); first += loss.group_size) {
      const auto group = std::span(residuals_).subspan(first, loss.group_size);
      double slope = loss.Slope(std::inner_product(group.begin(), group.end(), group.begin(), 0.0));
      if (weights_ == Weights::kOfNoise) slope = std::min(slope / kLeastOrdinaryWeight, 1.0);
      const double weight = std::sqrt(loss.weight * slope);
      for (int j = first; j < first + loss.group_size; ++j) {
        double* column = jacobian_.view(0, j).data;
        column[size - 1] = residuals_[j];
        Eigen::VectorXd::Map(column, size) *= weight;
      }
    }
    local_.Reshape(size, size);
    local_.SetZero();
    dense::SubtractSymmetric(local_.view(), size, jacobian_.const_view(), factor.residuals());
  }

  /// Calls `visit(local_row, front_row, count)` for the variables from `first` on, and for the
  /// gradient.
  template <typename Visit>
  void ForEachRun(const Factor& factor, size_t first, Visit visit) const {
    int row = 0;
    for (const Variable& variable : factor.variables().first(first)) row += variable.size;
    for (const Variable& variable : factor.variables().subspan(first)) {
      visit(row, layout_.RowOf(variable), variable.size);
      row += variable.size;
    }
    visit(row, period_, 1);
  }

  void AddLocal(const Factor& factor, size_t first_variable) {
    runs_.clear();
    ForEachRun(factor, first_variable, [&](int local, int front, int count) {
      if (!runs_.empty() && runs_.back().front + runs_.back().count == front) {
        runs_.back().count += count;
      } else {
        runs_.push_back({local, front, count});
      }
    });
    for (const Run& across : runs_) {
      for (int j = 0; j < across.count; ++j) {
        const double* from = local_.view(0, across.local + j).data;
        double* to = &At(0, across.front + j);
        for (const auto& [local, front, count] : runs_)
          Eigen::VectorXd::Map(to + front, count) -= Eigen::VectorXd::Map(from + local, count);
      }
    }
  }

  void EliminateLandmark(const Factor& factor, Conditional& conditional) {
    // Keeps a point that is out of sight from making the system singular.
    constexpr double kLeastInformation = 1e-6;
    static constexpr std::array<int, 3> kPoint = {0, 1, 2};
    Linearise(factor);
    const int size = factor.unknowns() + 1;
    conditional.root = InverseRoot(kLeastInformation * Eigen::Matrix3d::Identity() -
                                   local_.matrix().topLeftCorner<3, 3>());
    jacobian_.Reshape(size, 2 * dense::kColumnTile);
    dense::CombineColumns(local_.const_view(), jacobian_.rows(), kPoint, conditional.root.data(), 3,
                          jacobian_.view());
    auto columns = jacobian_.matrix();
    columns.middleCols<3>(dense::kColumnTile) = -columns.leftCols<3>();
    conditional.links = columns.block(0, dense::kColumnTile, size, 3);
    dense::SubtractProduct(local_.view(), size, size, jacobian_.const_view(),
                           jacobian_.const_view(0, dense::kColumnTile), 3);
    AddLocal(factor, 1);
  }

  Eigen::Vector3d StepOf(const Factor& factor, const Conditional& landmark,
                         const Eigen::VectorXd& x) const {
    Eigen::Vector3d pull = Eigen::Vector3d::Zero();
    ForEachRun(factor, 1, [&](int local, int front, int count) {
      for (int j = 0; j < 3; ++j) {
        const double* links = &landmark.links(local, j);
        pull[j] += std::inner_product(links, links + count, &x[front], 0.0);
      }
    });
    return -(Eigen::Matrix3d(landmark.root).transpose() * pull);
  }

  void EliminateKeyframe(int keyframe) {
    const KeyframeRows rows = layout_.RowsOf(keyframe);
    const int size = layout_.SizeAt(keyframe);
    Eigen::MatrixXd information(kNavErrorSize, kNavErrorSize);
    for (int j = 0; j < kNavErrorSize; ++j) {
      for (int i = 0; i < kNavErrorSize; ++i) information(i, j) = At(rows[i], rows[j]);
    }
    Conditional& conditional = keyframes_[keyframe];
    conditional.root = InverseRoot(information);
    for (const int row : rows) front_.matrix().row(row).setZero();
    dense::CombineColumns(front_.const_view(), size, rows, conditional.root.data(), kNavErrorSize,
                          panel_.view());
    for (const int row : rows) std::fill_n(&At(0, row), size, 0.0);
    dense::SubtractSymmetric(front_.view(), size, panel_.const_view(), kNavErrorSize);
    conditional.links = Panel(size);
  }

  Matrix6d Recover(int keyframe) {
    const KeyframeRows rows = layout_.RowsOf(keyframe);
    const int size = layout_.SizeAt(keyframe);
    const auto& [root, links] = keyframes_[keyframe];
    const Eigen::MatrixXd gain = Product(root.transpose(), links.transpose());
    std::vector<int> all_rows(size);
    std::iota(all_rows.begin(), all_rows.end(), 0);
    dense::CombineColumns(front_.const_view(), size, all_rows, gain.data(), kNavErrorSize,
                          panel_.view());
    const Eigen::MatrixXd cross = Panel(size);
    const Eigen::MatrixXd covariance = Product(root.transpose(), root) + Product(gain, cross);
    for (int j = 0; j < kNavErrorSize; ++j) {
      for (int i = 0; i < size; ++i) At(i, rows[j]) = At(rows[j], i) = -cross(i, j);
    }
    for (int j = 0; j < kNavErrorSize; ++j) {
      for (int i = 0; i < kNavErrorSize; ++i)
        At(rows[i], rows[j]) = (covariance(i, j) + covariance(j, i)) / 2;
    }
    return covariance.topLeftCorner<6, 6>();
  }

  Eigen::MatrixXd Panel(int size) { return panel_.matrix().block(0, 0, size, kNavErrorSize); }

  struct Run {
    int local;
    int front;
    int count;
  };

  const Graph& graph_;
  const Factors& factors_;
  const RigParameters& rig_;
  const int rig_size_;
  const FrontLayout layout_;
  Weights weights_ = Weights::kOfLoss;
  PaddedMatrix front_;
  std::vector<Conditional> keyframes_;
  std::vector<Conditional> landmarks_;
  RigLikelihood likelihood_;
  double spread_m2_ = 0;
  int period_ = 0;  ///< Of the factors that are being added.

  PaddedMatrix panel_;
  PaddedMatrix jacobian_;
  PaddedMatrix local_;
  std::vector<double> residuals_;
  std::vector<Run> runs_;
};

FrontalSolver::FrontalSolver(const Graph& graph, const Factors& factors, const RigParameters& rig)
    : front_(std::make_unique<Front>(graph, factors, rig)) {}

FrontalSolver::~FrontalSolver() = default;

const RigLikelihood& FrontalSolver::Factorise(Weights weights) {
  return front_->Factorise(weights);
}

Step FrontalSolver::FindStep() const {
  return front_->FindStep();
}

Marginals FrontalSolver::FindMarginals() {
  return front_->FindMarginals();
}

}  // namespace rivio::batch
