#include "estimator/smoother/loops/verification.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <random>

#include "common/statistics.h"
#include "estimator/batch_model/factors/track_factor.h"
#include "geometry/linear_solvers.h"
#include "geometry/ray_frame.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

/// How a loop is searched for, and what confirms it.
struct VerificationOptions {
  /// The search reaches further than a pose is accepted. A look-alike that the odometry would allow
  /// is then found together with the true spot, and so is known for what it is.
  double search_sigmas = 6;
  double accepted_distance2 = 22.5;  ///< The 99.9% point of chi-square for a pose.
  double least_search_radius_px = 24;
  size_t most_searched_features = 50;

  int hypotheses = 60;
  double consensus_px = 3;
  size_t smallest_consensus = 8;
  double confirmed_px = 1.5;
  size_t fewest_confirmed = 15;
  double least_confirmed_share = 0.4;
};
constexpr VerificationOptions kVerification;

using Matches = std::vector<Reobservation>;

class LoopVerifier {
 public:
  LoopVerifier(const Graph& graph, const Place& place, const LoopCandidate& candidate,
               double pixel_scale)
      : graph_(graph),
        camera_(graph.rig.cameras.front()),
        place_(place),
        candidate_(candidate),
        odometry_(graph.keyframes[candidate.later]),
        drift_information_(Inverse(candidate.drift_covariance)),
        pixel_scale_(pixel_scale) {}

  std::optional<VerifiedLoop> Verify(const ImagePair& images) const {
    Keyframe view = odometry_;
    const Matrix6d covariance = AssumeOverlap(view);
    const Matches searched = Search(images, view, covariance);
    const Matches consensus = Consensus(searched, view);
    if (consensus.size() < std::max(kVerification.smallest_consensus, searched.size() / 2))
      return std::nullopt;
    Fit(consensus, view);

    Matches found;
    double visible = 0;
    for (const MeasurementIndex& feature : place_.features) {
      const std::optional<PatchQuery> query = Predict(feature, view, Matrix6d::Zero());
      if (!query) continue;
      ++visible;
      if (const auto pixel = images.Find(*query)) found.push_back({feature, *pixel});
    }
    Fit(Inliers(found, view, kVerification.consensus_px), view);
    VerifiedLoop loop = {Inliers(found, view, kVerification.confirmed_px)};
    const Vector6d drift = DriftTo(view);
    if (loop.matches.size() < kVerification.fewest_confirmed ||
        static_cast<double>(loop.matches.size()) < kVerification.least_confirmed_share * visible ||
        drift.dot(drift_information_.lazyProduct(drift)) > kVerification.accepted_distance2) {
      return std::nullopt;
    }
    Fit(loop.matches, view);
    loop.sigma_px =
        Median(loop.matches, [&](const Reobservation& each) { return MissPx(each, view); });
    return loop;
  }

 private:
  /// Where the drift is large, the best guess is that the view is near the earlier one, or there
  /// would be nothing to find. Moves `view`, and returns its covariance.
  Matrix6d AssumeOverlap(Keyframe& view) const {
    constexpr double kOverlapSigmaDepths = 0.3;
    Matrix6d covariance = candidate_.drift_covariance;
    const Eigen::Matrix3d drift = covariance.bottomRightCorner<3, 3>();
    const Eigen::Matrix3d gain =
        drift * Inverse<3>(drift + std::pow(kOverlapSigmaDepths * place_.depth_m, 2) *
                                       Eigen::Matrix3d::Identity());
    Eigen::Vector3d& p = view.state.T_w_i.p;
    p += gain * Eigen::Vector3d(graph_.keyframes[candidate_.earlier].state.T_w_i.p - p);
    covariance.bottomRightCorner<3, 3>() = drift - gain * drift;
    return covariance;
  }

  std::optional<Eigen::Vector2d> ErrorOf(const Reobservation& match, const Keyframe& view,
                                         ReprojectionJacobians* jacobians = nullptr) const {
    return ReprojectionError(graph_, graph_.landmarks[match.feature.landmark], view,
                             {candidate_.later, 0, match.pixel}, jacobians);
  }

  double MissPx(const Reobservation& match, const Keyframe& view) const {
    const auto error = ErrorOf(match, view);
    return error ? error->norm() : INFINITY;
  }

  /// Nothing for a feature that is out of the view, too deformed in it, or tracked in it anyway.
  std::optional<PatchQuery> Predict(const MeasurementIndex& feature, const Keyframe& view,
                                    const Matrix6d& covariance) const {
    constexpr double kMarginPx = 12;
    constexpr double kLargestAreaRatio = 2.5;
    const Landmark& landmark = graph_.landmarks[feature.landmark];
    if (landmark.measurements.back().keyframe >= candidate_.later) return std::nullopt;
    Reobservation guess = {feature, landmark.measurements[feature.measurement].pixel};
    PatchQuery query = {guess.pixel, {}, {}};
    ReprojectionJacobians d;
    // With a rolling shutter, the pose depends on the row that it leads to.
    for (int pass = 0; pass < 2; ++pass) {
      const auto error = ErrorOf(guess, view, &d);
      if (!error) return std::nullopt;
      query.expected = guess.pixel += error->cast<float>();
      if (!camera_.model.Contains(guess.pixel.cast<double>(), pixel_scale_ * kMarginPx))
        return std::nullopt;
    }

    const Pose T_c_w = graph_.CameraPose(candidate_.earlier, 0).Inverse();
    const Eigen::Vector3d point_c = T_c_w * graph_.PointOf(landmark);
    Camera::PointJacobian d_earlier;
    if (!camera_.model.Project(point_c, &d_earlier)) return std::nullopt;
    // The surface is taken to face the earlier camera.
    const Eigen::Matrix3d across = T_c_w.R.transpose() * FrameAlong(point_c.normalized());
    const Eigen::Matrix2d earlier = (d_earlier * Eigen::Matrix3d(T_c_w.R * across)).leftCols<2>();
    const Eigen::Matrix2d later = -(d.d_pose.rightCols<3>() * across).leftCols<2>();
    const Eigen::Matrix2d shape = later * earlier.inverse();
    const double area = shape.determinant();
    if (!(area < kLargestAreaRatio && area > 1 / kLargestAreaRatio)) return std::nullopt;
    query.shape = shape.cast<float>();
    double variance_px2 = 0;
    for (int axis = 0; axis < 2; ++axis) {
      const Vector6d row = d.d_pose.row(axis);
      variance_px2 = std::max(variance_px2, row.dot(covariance.lazyProduct(row)));
    }
    query.radius_px = static_cast<float>(kVerification.search_sigmas * std::sqrt(variance_px2));
    return query;
  }

  Matches Search(const ImagePair& images, const Keyframe& view, const Matrix6d& covariance) const {
    std::vector<std::pair<MeasurementIndex, PatchQuery>> queries;
    for (const MeasurementIndex& feature : place_.features) {
      if (const auto query = Predict(feature, view, covariance))
        queries.emplace_back(feature, *query);
    }
    Matches matches;
    for (auto [feature, query] : Thinned(queries, kVerification.most_searched_features)) {
      query.radius_px = std::max(
          query.radius_px, static_cast<float>(pixel_scale_ * kVerification.least_search_radius_px));
      if (const auto pixel = images.Find(query)) matches.push_back({feature, *pixel});
    }
    return matches;
  }

  /// RANSAC. It leaves the winning pose in `view`.
  Matches Consensus(const Matches& matches, Keyframe& view) const {
    const Keyframe guess = view;
    std::minstd_rand random(candidate_.later);
    Matches best;
    for (int i = 0;
         i < kVerification.hypotheses && matches.size() >= kVerification.smallest_consensus; ++i) {
      const auto any = [&] { return matches[random() % matches.size()]; };
      Keyframe hypothesis = guess;
      Fit({any(), any(), any()}, hypothesis);
      Matches inliers = Inliers(matches, hypothesis, kVerification.consensus_px);
      if (inliers.size() <= best.size()) continue;
      best = std::move(inliers);
      view = hypothesis;
      if (best.size() == matches.size()) break;
    }
    return best;
  }

  Matches Inliers(Matches matches, const Keyframe& view, double limit_px) const {
    std::erase_if(matches, [&](const Reobservation& match) {
      return !(MissPx(match, view) < pixel_scale_ * limit_px);
    });
    return matches;
  }

  Vector6d DriftTo(const Keyframe& view) const {
    Vector6d drift;
    drift.head<3>() = LogSo3(view.state.T_w_i.R * odometry_.state.T_w_i.R.transpose());
    drift.tail<3>() = view.state.T_w_i.p - odometry_.state.T_w_i.p;
    return drift;
  }

  /// Gauss-Newton on the pose, with the odometry as its prior.
  void Fit(const Matches& matches, Keyframe& view) const {
    constexpr int kIterations = 3;
    constexpr double kMatchSigmaPx = 0.3;
    const double weight = std::pow(pixel_scale_ * kMatchSigmaPx, -2);
    for (int i = 0; i < kIterations; ++i) {
      Matrix6d hessian = drift_information_;
      Vector6d gradient = drift_information_.lazyProduct(DriftTo(view));
      for (const Reobservation& match : matches) {
        ReprojectionJacobians d;
        const auto error = ErrorOf(match, view, &d);
        for (int axis = 0; error && axis < 2; ++axis) {
          const Vector6d row = d.d_pose.row(axis);
          hessian += weight * row * row.transpose();
          gradient += weight * (*error)[axis] * row;
        }
      }
      const Vector6d step = -Inverse(hessian).lazyProduct(gradient);
      view.state.T_w_i.R = ExpSo3(step.head<3>()) * view.state.T_w_i.R;
      view.state.T_w_i.p += step.tail<3>();
    }
  }

  const Graph& graph_;
  const RigCamera& camera_;
  const Place& place_;
  const LoopCandidate& candidate_;
  const Keyframe& odometry_;
  Matrix6d drift_information_;
  double pixel_scale_;
};

}  // namespace

std::optional<VerifiedLoop> VerifyLoop(const Graph& graph, const Place& place,
                                       const LoopCandidate& candidate, const ImagePair& images,
                                       double pixel_scale) {
  return LoopVerifier(graph, place, candidate, pixel_scale).Verify(images);
}

}  // namespace rivio::batch
