#include "calibration/seeds/lens_fit.h"

#include <cmath>
#include <vector>

#include "geometry/cameras/lens.h"
#include "geometry/linear_solvers.h"

namespace rivio {
namespace {

struct LensSample {
  Eigen::Vector3d ray;
  Eigen::Vector2d pixel;
};

/// Where features were seen, since nothing is known of the lens elsewhere.
std::vector<LensSample> SampleLens(const batch::Graph& graph, size_t camera) {
  constexpr size_t kAboutSamples = 1000;
  std::vector<LensSample> samples;
  for (size_t i = 0; i < graph.landmarks.size(); i += graph.landmarks.size() / kAboutSamples + 1) {
    const batch::Landmark& landmark = graph.landmarks[i];
    const Eigen::Vector2d pixel =
        landmark.measurements[i % landmark.measurements.size()].pixel.cast<double>();
    const auto ray = graph.rig.cameras[camera].model.Unproject(
        pixel - graph.lens_shapes[camera].At(pixel) *
                    graph.lens_shapes_px.col(static_cast<Eigen::Index>(camera)));
    if (ray && !landmark.rejected) samples.push_back({*ray, pixel});
  }
  return samples;
}

LensFit FitSamples(std::span<const LensSample> samples, const Camera& first_guess,
                   Distortion family) {
  constexpr int kSteps = 6;
  constexpr double kUnseenPx = 100;
  using Normal = Eigen::Matrix<double, Camera::kCalibrated, Camera::kCalibrated>;
  LensFit fit = {first_guess};
  fit.model.intrinsics.head<2>() *= fit.model.focal_px() / fit.model.intrinsics.head<2>().mean();
  SetLens(family, {}, fit.model);
  for (int step = 0; step <= kSteps; ++step) {
    Normal normal = 1e-6 * Normal::Identity();
    Eigen::Vector<double, Camera::kCalibrated> gradient = decltype(gradient)::Zero();
    double sum_px2 = 0;
    for (const auto& [ray, pixel] : samples) {
      Camera::IntrinsicsJacobian d;
      const std::optional<Eigen::Vector2d> projected = fit.model.Project(ray, nullptr, &d);
      sum_px2 += projected ? (*projected - pixel).squaredNorm() : kUnseenPx * kUnseenPx;
      if (!projected) continue;
      normal += d.transpose().lazyProduct(d);
      gradient += d.transpose() * (*projected - pixel);
    }
    fit.misfit_px = std::sqrt(sum_px2 / static_cast<double>(samples.size()));
    if (step < kSteps)
      fit.model.intrinsics.head<Camera::kCalibrated>() -= Inverse(normal).lazyProduct(gradient);
  }
  return fit;
}

}  // namespace

LensFit FitLens(const batch::Graph& graph, size_t camera, Distortion family) {
  return FitSamples(SampleLens(graph, camera), graph.rig.cameras[camera].model, family);
}

LensFit FitLens(const Camera& camera, Distortion family) {
  constexpr int kSteps = 24;
  std::vector<LensSample> samples;
  for (int row = 0; row < kSteps; ++row) {
    for (int column = 0; column < kSteps; ++column) {
      const Eigen::Vector2d pixel((column + 0.5) * camera.width / kSteps,
                                  (row + 0.5) * camera.height / kSteps);
      if (const auto ray = camera.Unproject(pixel)) samples.push_back({*ray, pixel});
    }
  }
  return FitSamples(samples, camera, family);
}

}  // namespace rivio
