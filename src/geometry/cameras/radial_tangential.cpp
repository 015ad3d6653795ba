// Brown, "Decentering distortion of lenses", Photogrammetric Engineering, 1966.

#include <Eigen/LU>

#include "geometry/cameras/lens_parts.h"

namespace rivio {
namespace {

RadialGain PolynomialGain(const Camera& camera, double r2) {
  return EvenPolynomial(r2, camera.intrinsics[4], camera.intrinsics[5],
                        camera.intrinsics[kRadialK3]);
}

}  // namespace

const Lens kRadialTangentialLens = {
    "radial-tangential",          "k1, k2, p1, p2, k3",           5,
    {2.5e-3, 2.5e-3, 3e-4, 3e-4}, DistortPinhole<PolynomialGain>, UndistortPinhole<PolynomialGain>};

}  // namespace rivio
