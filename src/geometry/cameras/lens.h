#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/geometry/camera.h"

namespace rivio {

/// Places in `Camera::intrinsics`. All models that have a k3 keep it in the same one.
inline constexpr int kFirstCoefficient = 4;
inline constexpr int kRadialK3 = 8;

/// A point on the distorted unit-focal plane, with its derivatives.
struct Distorted {
  Eigen::Vector2d xy;
  Camera::PointJacobian d_point;
  Eigen::Matrix<double, 2, 4> d_coefficients;
};

/// A lens model: all that differs between cameras, once focal length and centre are taken out.
struct Lens {
  std::string_view name;
  std::string_view coefficient_names;  ///< For messages.
  size_t coefficients;
  /// How far a good calibration's first four coefficients may be off. Positive, also if unused.
  std::array<double, 4> prior_sigmas;
  /// False where the model does not hold.
  bool (*distort)(const Camera& camera, const Eigen::Vector3d& point_c, Distorted& out);
  /// The unit ray.
  std::optional<Eigen::Vector3d> (*undistort)(const Camera& camera, const Eigen::Vector2d& xy);
  /// Whether the coefficients are in range, if the model has ranges; and those, for a message.
  bool (*is_valid)(const Camera& camera) = nullptr;
  std::string_view ranges = {};
  /// The image's centre is smaller than a pinhole's by one plus this, which is xi in models with
  /// one.
  double (*centre_shift)(const Camera& camera) = nullptr;
};

extern const Lens kRadialTangentialLens;
extern const Lens kEquidistantLens;
extern const Lens kRationalLens;
extern const Lens kDoubleSphereLens;
extern const Lens kExtendedUnifiedLens;
extern const Lens kUnifiedLens;
extern const Lens kFieldOfViewLens;

const Lens& LensOf(Distortion distortion);

/// Every model, in the order of the enumeration.
std::vector<Distortion> AllDistortions();

/// The prior of a filter that calibrates the model's first four coefficients.
Eigen::Vector4d DistortionPriorSigmas(const Camera& camera);

/// All of the model's coefficients, in the order that Distortion gives.
std::vector<double> LensCoefficients(const Camera& camera);
/// Those that are not given become zero.
void SetLens(Distortion distortion, std::span<const double> coefficients, Camera& camera);

/// A sentence, if the coefficients describe no lens.
std::optional<std::string> FaultOfLens(const Camera& camera);

}  // namespace rivio
