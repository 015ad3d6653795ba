#include "rivio/geometry/so3.h"

#include <Eigen/Geometry>
#include <cmath>

namespace rivio {
namespace {

/// sin(x)/x, (1 - cos x)/x^2 and (x - sin x)/x^3, from x^2.
struct RodriguesTerms {
  double first;
  double second;
  double third;
};

RodriguesTerms Rodrigues(double x2) {
  // The closed forms cancel badly near zero, where these series are exact to rounding.
  if (x2 < 1e-3) {
    return {1 - x2 * (1.0 / 6 - x2 * (1.0 / 120 - x2 * (1.0 / 5040))),
            0.5 - x2 * (1.0 / 24 - x2 * (1.0 / 720 - x2 * (1.0 / 40320))),
            1.0 / 6 - x2 * (1.0 / 120 - x2 * (1.0 / 5040 - x2 * (1.0 / 362880)))};
  }
  const double x = std::sqrt(x2);
  const double sinc = std::sin(x) / x;
  return {sinc, (1 - std::cos(x)) / x2, (1 - sinc) / x2};
}

/// I + a S(v) + b S(v)^2.
Eigen::Matrix3d SkewPolynomial(const Eigen::Vector3d& v, double a, double b) {
  // Plain numbers stay in registers, where small matrices would not.
  const double x = v.x(), y = v.y(), z = v.z();
  const double diagonal = 1 - b * (x * x + y * y + z * z);
  const double xy = b * x * y, xz = b * x * z, yz = b * y * z;
  Eigen::Matrix3d result;
  result << diagonal + b * x * x, xy - a * z, xz + a * y,  //
      xy + a * z, diagonal + b * y * y, yz - a * x,        //
      xz - a * y, yz + a * x, diagonal + b * z * z;
  return result;
}

}  // namespace

Eigen::Matrix3d ExpSo3(const Eigen::Vector3d& rotation_rad) {
  const RodriguesTerms terms = Rodrigues(rotation_rad.squaredNorm());
  return SkewPolynomial(rotation_rad, terms.first, terms.second);
}

Eigen::Vector3d LogSo3(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd angle_axis(rotation);
  return angle_axis.angle() * angle_axis.axis();
}

Eigen::Matrix3d LeftJacobianSo3(const Eigen::Vector3d& rotation_rad) {
  const RodriguesTerms terms = Rodrigues(rotation_rad.squaredNorm());
  return SkewPolynomial(rotation_rad, terms.second, terms.third);
}

Eigen::Matrix3d Renormalised(const Eigen::Matrix3d& rotation) {
  return Eigen::Quaterniond(rotation).normalized().toRotationMatrix();
}

}  // namespace rivio
