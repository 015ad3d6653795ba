#include "dataset/calibration/lens_yaml.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "common/lists.h"
#include "common/text/display.h"
#include "geometry/cameras/lens.h"

namespace rivio::dataset {

std::string YamlFloat(double value) {
  std::string text = fmt::format("{}", value + 0.0);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

std::string LensYaml(const Camera& camera) {
  std::vector<double> intrinsics(camera.intrinsics.data(), camera.intrinsics.data() + 4);
  std::vector<double> coefficients = LensCoefficients(camera);
  std::string_view model = "pinhole";
  std::string_view distortion = LensOf(camera.distortion).name;
  const auto lead_with_last = [&](std::string_view name, std::ptrdiff_t count,
                                  std::string_view rest) {
    model = name;
    distortion = rest;
    intrinsics.insert(intrinsics.begin(), coefficients.end() - count, coefficients.end());
    coefficients.erase(coefficients.end() - count, coefficients.end());
  };
  switch (camera.distortion) {
    case Distortion::kRadialTangential:
    case Distortion::kEquidistant:
    case Distortion::kRational:
    case Distortion::kFieldOfView:
      break;
    case Distortion::kDoubleSphere:
      lead_with_last("ds", 2, "none");
      break;
    case Distortion::kExtendedUnified:
      lead_with_last("eucm", 2, "none");
      break;
    case Distortion::kUnified:
      lead_with_last("omni", 1, kRadialTangentialLens.name);
      break;
  }
  if (coefficients.size() == 5 && coefficients.back() == 0) coefficients.pop_back();
  return fmt::format(
      "camera_model: {}\nintrinsics: [{}]\ndistortion_model: {}\ndistortion_coefficients: [{}]\n",
      model, JoinText(Mapped(intrinsics, YamlFloat), ", "), distortion,
      JoinText(Mapped(coefficients, YamlFloat), ", "));
}

}  // namespace rivio::dataset
