#include "rivio/geometry/pose.h"

#include "rivio/geometry/so3.h"

namespace rivio {

Pose Interpolate(const Pose& a, const Pose& b, double fraction) {
  return {a.R * ExpSo3(fraction * LogSo3(a.R.transpose() * b.R)), a.p + fraction * (b.p - a.p)};
}

}  // namespace rivio
