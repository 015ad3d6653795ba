#include "evaluation/accuracy/diagnosis.h"

#include <fmt/core.h>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <array>

#include "common/statistics.h"
#include "evaluation/alignment/rotations.h"

namespace rivio {
namespace {

constexpr double kMotionlessM = 0.01;    // The RMS distance from the centroid.
constexpr double kStraightRatio = 0.01;  // The spread across a path over that along it.
constexpr double kSuspectErrorDeg = 5;

std::optional<std::string> DiagnoseShapeOf(std::string_view name, const Eigen::Matrix3d& covariance,
                                           AlignmentKind kind, double motionless_m) {
  if (std::sqrt(covariance.trace()) <= motionless_m) {
    return fmt::format(
        "the {} is motionless, so the {} alignment cannot fix {}, and the rotation APE means "
        "little. Align by the origin instead.",
        name, Name(kind),
        kind == AlignmentKind::kPositionYaw ? "yaw"
        : kind == AlignmentKind::kSim3      ? "scale or rotation about any axis"
                                            : "rotation about any axis");
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(covariance);
  const double straight_m2 = kStraightRatio * kStraightRatio * solver.eigenvalues()[2];
  if (kind == AlignmentKind::kPositionYaw) {
    if (covariance.topLeftCorner<2, 2>().trace() > straight_m2) return std::nullopt;
    return fmt::format(
        "the {} is a vertical straight line, so the posyaw alignment cannot fix yaw, and the "
        "rotation APE means little. Align by the origin instead.",
        name);
  }
  if (solver.eigenvalues()[1] > straight_m2) return std::nullopt;
  Eigen::Vector3d axis = solver.eigenvectors().col(2);
  if (axis.maxCoeff() < -axis.minCoeff()) axis = -axis;
  return fmt::format(
      "the {} is a straight line along {}, so the {} alignment cannot fix rotation about that "
      "direction, and the rotation APE means little. Align by posyaw or the origin instead.",
      name, FormatAxis(axis), Name(kind));
}

/// A way in which files confuse orientations, as the change that undoes it.
struct ConventionChange {
  std::string_view description;
  Eigen::Matrix3d (*apply)(const Eigen::Matrix3d&);
};

template <int kPlaces>
Eigen::Matrix3d WithCoefficientsRotated(const Eigen::Matrix3d& R) {
  Eigen::Quaterniond q(R);
  std::rotate(q.coeffs().data(), q.coeffs().data() + kPlaces, q.coeffs().data() + 4);
  return q.normalized().toRotationMatrix();
}

constexpr std::array<ConventionChange, 3> kConventionChanges = {{
    {"conjugated (inverted, as between JPL and Hamilton)",
     [](const Eigen::Matrix3d& R) -> Eigen::Matrix3d { return R.transpose(); }},
    {"read with w first (w x y z) instead of last", WithCoefficientsRotated<1>},
    {"read with w last (x y z w) instead of first", WithCoefficientsRotated<3>},
}};

struct OrientationFit {
  std::string change;
  double rmse_deg = 0;
};

/// The error of the orientations as they are, or after the best constant rotation of the body.
OrientationFit FitOrientations(std::span<const PoseMatch> matches, const Eigen::Matrix3d& R_world,
                               bool rotate_body) {
  OrientationFit fit;
  Eigen::Matrix3d R_body = Eigen::Matrix3d::Identity();
  if (rotate_body) {
    Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
    for (const PoseMatch& match : matches) {
      correlation += (R_world * match.estimate.R).transpose() * match.reference.R;
    }
    R_body = BestRotation(correlation);
    const Eigen::Vector3d turn = LogSo3(R_body);
    fit.change = fmt::format(
        "the estimate's body frame turned by a constant rotation of {:.1f} deg about {} (a "
        "camera's pose against an IMU's?)",
        kDegreesPerRadian * turn.norm(), FormatAxis(turn.normalized()));
  }
  double sum_deg2 = 0;
  for (const PoseMatch& match : matches) {
    sum_deg2 +=
        std::pow(AngleBetweenDeg(match.reference.R, R_world * match.estimate.R * R_body), 2);
  }
  fit.rmse_deg = std::sqrt(sum_deg2 / static_cast<double>(matches.size()));
  return fit;
}

/// Simpler changes come first.
std::vector<OrientationFit> CandidateFits(const std::vector<PoseMatch>& matches,
                                          const Eigen::Matrix3d& R_world, EstimateOrigin origin) {
  std::vector<OrientationFit> fits;
  for (const bool rotate_body : {false, true}) {
    if (rotate_body) fits.push_back(FitOrientations(matches, R_world, true));
    for (Pose PoseMatch::*side : {&PoseMatch::estimate, &PoseMatch::reference}) {
      if (side == &PoseMatch::estimate && origin == EstimateOrigin::kOwn) continue;
      for (const ConventionChange& change : kConventionChanges) {
        std::vector<PoseMatch> changed = matches;
        for (PoseMatch& match : changed) (match.*side).R = change.apply((match.*side).R);
        OrientationFit fit = FitOrientations(changed, R_world, rotate_body);
        fit.change = fmt::format("the {}'s quaternions {}{}{}",
                                 side == &PoseMatch::estimate ? "estimate" : "reference",
                                 change.description, rotate_body ? " and " : "", fit.change);
        fits.push_back(std::move(fit));
      }
    }
  }
  return fits;
}

}  // namespace

std::string FormatAxis(const Eigen::Vector3d& axis) {
  // Adding zero turns a rounded -0 into 0.
  const auto rounded = [](double x) { return std::round(100 * x) / 100 + 0.0; };
  return fmt::format("({:.2f}, {:.2f}, {:.2f})", rounded(axis.x()), rounded(axis.y()),
                     rounded(axis.z()));
}

std::optional<std::string> DiagnosePathShape(const Moments& moments, AlignmentKind kind) {
  if (!FitsPositions(kind)) return std::nullopt;
  if (auto problem = DiagnoseShapeOf("reference", moments.of_reference(), kind, kMotionlessM)) {
    return problem;
  }
  // An estimate of unknown scale may be tiny and still move.
  return DiagnoseShapeOf("estimate", moments.of_estimate(), kind,
                         kind == AlignmentKind::kSim3 ? 0 : kMotionlessM);
}

std::optional<std::string> DiagnoseScale(const Moments& moments, AlignmentKind kind) {
  constexpr double kLeastExplainedShare = 0.99;
  const double reference_m2 = moments.of_reference().trace();
  if (kind == AlignmentKind::kSim3 || reference_m2 < kMotionlessM * kMotionlessM)
    return std::nullopt;
  const double scale = ClosedFormAlignment(moments, AlignmentKind::kSim3).scale;
  const double explained_m2 = scale * scale * moments.of_estimate().trace();
  if ((scale > 0.5 && scale < 2) || explained_m2 < kLeastExplainedShare * reference_m2)
    return std::nullopt;
  return fmt::format(
      "positions are scored as given, but the reference is {:.4g} times the size of the estimate. "
      "Are both in metres? An estimate of unknown scale needs `rivio eval --align sim3`.",
      scale);
}

std::optional<std::string> DiagnoseOrientations(std::span<const PoseMatch> matches,
                                                const Moments& moments, EstimateOrigin origin) {
  // The positions say how the two worlds lie, whatever the orientations mean.
  if (DiagnosePathShape(moments, AlignmentKind::kSim3)) return std::nullopt;
  // A filter that lost its way needs no other explanation.
  constexpr double kLostShare = 0.01;
  if (origin == EstimateOrigin::kOwn && AlignedMeanSquareM2(moments, AlignmentKind::kSe3) >
                                            kLostShare * moments.of_reference().trace()) {
    return std::nullopt;
  }
  const Eigen::Matrix3d R_world = BestRotation(moments.correlation());
  const std::vector<PoseMatch> sample = Thinned(matches, 300);
  const double given_deg = FitOrientations(sample, R_world, false).rmse_deg;
  if (given_deg < kSuspectErrorDeg) return std::nullopt;

  const std::vector<OrientationFit> fits = CandidateFits(sample, R_world, origin);
  const double best_deg = std::ranges::min(fits, {}, &OrientationFit::rmse_deg).rmse_deg;
  for (const OrientationFit& fit : fits) {
    const bool near_best = fit.rmse_deg < 1.5 * best_deg + 2;
    if (!near_best || kFarBetter * fit.rmse_deg > given_deg) continue;
    return fmt::format(
        "orientations are scored as given, but would fit far better ({:.1f} deg instead of {:.1f}) "
        "with {}.",
        fit.rmse_deg, given_deg, fit.change);
  }
  return std::nullopt;
}

}  // namespace rivio
