#include "estimator/batch_model/frontal_solver.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "estimator/batch_model/front_layout.h"
#include "estimator/batch_model/tiled_columns.h"
#include "geometry/linear_solvers.h"

// Keyframes are eliminated in time order, and one dense matrix,
// the front, holds the information on those variables that have been reached but not eliminated.
// Only its lower triangle is kept, and what is added to it touches few of its rows.
// On the way back the whole matrix holds their covariance, by the recurrence of selected inversion.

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
    gathered_.Reshape(layout_.largest_size(), kNavErrorSize);
    panel_.Reshape(layout_.largest_size(), kNavErrorSize);
    place_of_tile_.assign(layout_.largest_size() / kTileRows, -1);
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
        if (!factors_.of_landmarks[i]) continue;
        // Keeps a point that is out of sight from making the system singular.
        constexpr double kLeastInformation = 1e-6;
        Add(*factors_.of_landmarks[i]);
        for (const int row : kPointRows) At(row, row) += kLeastInformation;
        Eliminate(kPointRows, layout_.SizeAt(k), landmarks_[i]);
      }
      for (const auto& factor : factors_.of_keyframes[k]) Add(*factor);
      const Eigen::Vector3d from_centre_m = graph_.keyframes[k].state.T_w_i.p - centre_m;
      spread_m2_ += from_centre_m.squaredNorm();
      for (int axis = 0; axis < 3; ++axis)
        At(layout_.RowsOf(k)[kPositionError + axis], kScaleRow) += from_centre_m[axis];
      Eliminate(layout_.RowsOf(k), layout_.SizeAt(k), keyframes_[k]);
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
      step.keyframes[k] = keyframes_[k].Given(x);
      const KeyframeRows rows = layout_.RowsOf(k);
      for (int j = 0; j < kNavErrorSize; ++j) x[rows[j]] = step.keyframes[k][j];
      for (; i > 0 && graph_.landmarks[i - 1].anchor() == k; --i) {
        if (factors_.of_landmarks[i - 1]) step.landmarks[i - 1] = landmarks_[i - 1].Given(x);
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
    TiledColumns links;

    Eigen::VectorXd Given(const Eigen::VectorXd& rest) const {
      return -root.transpose().lazyProduct(links.TransposedTimes(rest));
    }
  };

  static constexpr std::array<int, 3> kPointRows = {kPointRow, kPointRow + 1, kPointRow + 2};

  double& At(int row, int column) { return *front_.view().at(row, column); }
  Eigen::MatrixXd RigBlock() {
    return front_.matrix()
        .block(kRigRow, kRigRow, rig_size_, rig_size_)
        .selfadjointView<Eigen::Lower>();
  }
  int PeriodOf(int keyframe) const {
    return kPeriods * keyframe / static_cast<int>(keyframes_.size());
  }

  /// Adds the factor's Hessian to the front, and its gradient to the row of the period.
  void Add(const Factor& factor) {
    constexpr double kLeastOrdinaryWeight = 0.4;
    front_rows_.clear();
    for (const Variable& variable : factor.variables()) {
      for (int i = 0; i < variable.size; ++i) front_rows_.push_back(layout_.RowOf(variable) + i);
    }
    residuals_.resize(factor.residuals());
    jacobian_.resize(std::max(jacobian_.size(), front_rows_.size() * residuals_.size()));
    const dense::View jacobian = {jacobian_.data(), factor.unknowns()};
    factor.Evaluate(residuals_.data(), jacobian);
    const RobustLoss& loss = factor.loss();
    for (int first = 0; first < factor.residuals(); first += loss.group_size) {
      const auto group = std::span(residuals_).subspan(first, loss.group_size);
      double slope = loss.Slope(std::inner_product(group.begin(), group.end(), group.begin(), 0.0));
      if (weights_ == Weights::kOfNoise) slope = std::min(slope / kLeastOrdinaryWeight, 1.0);
      factor.RowsOfGroup(first / loss.group_size, ranges_);
      TakeGroup(group, {jacobian.at(0, first), jacobian.stride}, std::sqrt(loss.weight * slope));
      group_.AddSquareTo(front_, dense::Sign::kPlus);
    }
  }

  /// Moves `ranges_` of a group's columns into `group_`. That leaves `jacobian_` zero, as the next
  /// factor needs it.
  void TakeGroup(std::span<const double> residuals, dense::View jacobian, double weight) {
    std::vector<int>& first_rows = group_.first_rows;
    first_rows = {period_ - period_ % kTileRows};
    for (const auto& [first, count] : ranges_) {
      for (const int row : std::span(front_rows_).subspan(first, count)) {
        if (std::exchange(place_of_tile_[row / kTileRows], 0) < 0)
          first_rows.push_back(row - row % kTileRows);
      }
    }
    std::ranges::sort(first_rows);
    const int depth = group_.depth = static_cast<int>(residuals.size());
    for (int i = 0; i < std::ssize(first_rows); ++i)
      place_of_tile_[first_rows[i] / kTileRows] = i * kTileRows * depth;
    group_.tiles.assign(first_rows.size() * kTileRows * depth, 0);
    const auto entries_of = [&](unsigned row) {
      return &group_.tiles[place_of_tile_[row / kTileRows] + row % kTileRows];
    };
    for (int j = 0; j < depth; ++j) entries_of(period_)[j * kTileRows] = weight * residuals[j];
    for (const auto& [first, count] : ranges_) {
      for (int i = first; i < first + count; ++i) {
        double* entries = entries_of(front_rows_[i]);
        for (int j = 0; j < depth; ++j)
          entries[j * kTileRows] += weight * std::exchange(*jacobian.at(i, j), 0);
      }
    }
    for (const int row : first_rows) place_of_tile_[row / kTileRows] = -1;
  }

  /// Takes the variable at `rows` out of the first `size` rows of the front.
  void Eliminate(std::span<const int> rows, int size, Conditional& conditional) {
    const auto count = static_cast<int>(rows.size());
    const dense::View gathered = gathered_.view();
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i < rows[j]; ++i) *gathered.at(i, j) = At(rows[j], i);
      std::copy_n(&At(rows[j], rows[j]), size - rows[j], gathered.at(rows[j], j));
    }
    Eigen::MatrixXd information(count, count);
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i < count; ++i)
        information(i, j) = std::exchange(*gathered.at(rows[i], j), 0);
      for (int i = 0; i < rows[j]; ++i) At(rows[j], i) = 0;
      std::fill_n(&At(0, rows[j]), size, 0.0);
    }
    conditional.root = InverseRoot(std::move(information));
    dense::CombineColumns(gathered_.const_view(), size, dense::FirstColumns(count),
                          conditional.root.data(), count, panel_.view());
    conditional.links.Pack(panel_.const_view(), size, count);
    conditional.links.AddSquareTo(front_, dense::Sign::kMinus);
  }

  Matrix6d Recover(int keyframe) {
    const KeyframeRows rows = layout_.RowsOf(keyframe);
    const int size = layout_.SizeAt(keyframe);
    const auto& [root, links] = keyframes_[keyframe];
    const Eigen::MatrixXd gain = Product(root.transpose(), links.Unpacked(size).transpose());
    Eigen::MatrixXd padded_gain = Eigen::MatrixXd::Zero(dense::kRowTile, size);
    padded_gain.topRows<kNavErrorSize>() = gain;
    // A few columns of the front at a time stay in the cache while they are used.
    constexpr int kColumnsAtOnce = dense::kRowTile;
    panel_.SetZero();
    for (int first = 0; first < size; first += kColumnsAtOnce) {
      dense::SubtractProduct(panel_.view(), size, kNavErrorSize, front_.const_view(0, first),
                             {&padded_gain(0, first), padded_gain.rows()},
                             std::min(kColumnsAtOnce, size - first));
    }
    const Eigen::MatrixXd cross = -panel_.matrix().topLeftCorner(size, kNavErrorSize);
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

  PaddedMatrix gathered_;
  PaddedMatrix panel_;
  // Of the factor that is being added.
  std::vector<int> front_rows_;  ///< For each row of its Jacobian.
  std::vector<double> jacobian_;
  std::vector<double> residuals_;
  std::vector<RowRange> ranges_;
  TiledColumns group_;
  std::vector<int> place_of_tile_;  ///< In `group_.tiles`, for each tile of the front; or -1.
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
