// OpenCV's rational model, which ROS calls rational_polynomial.

#include "geometry/cameras/lens_parts.h"

namespace rivio {
namespace {

RadialGain RationalGain(const Camera& camera, double r2) {
  const double k4 = camera.intrinsics[9];
  const double k5 = camera.intrinsics[10];
  const double k6 = camera.intrinsics[11];
  const RadialGain above =
      EvenPolynomial(r2, camera.intrinsics[4], camera.intrinsics[5], camera.intrinsics[kRadialK3]);
  const RadialGain below = EvenPolynomial(r2, k4, k5, k6);
  const double gain = above.gain / below.gain;
  return {gain, (above.slope - gain * below.slope) / below.gain, below.gain};
}

}  // namespace

const Lens kRationalLens = {"rational",
                            "k1, k2, p1, p2, k3, k4, k5, k6",
                            8,
                            {2.5e-3, 2.5e-3, 3e-4, 3e-4},
                            DistortPinhole<RationalGain>,
                            UndistortPinhole<RationalGain>};

}  // namespace rivio
