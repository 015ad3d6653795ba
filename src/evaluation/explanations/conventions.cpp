#include "evaluation/explanations/conventions.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <array>

#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

template <int kPlaces, bool kConjugates>
Pose Reordered(const Pose& pose) {
  Eigen::Quaterniond q(pose.R);
  std::rotate(q.coeffs().data(), q.coeffs().data() + kPlaces, q.coeffs().data() + 4);
  return {(kConjugates ? q.conjugate() : q).normalized().toRotationMatrix(), pose.p};
}

template <int kAxis>
Pose Mirrored(const Pose& pose) {
  Pose mirrored = pose;
  mirrored.R.row(kAxis) *= -1;
  mirrored.R.col(kAxis) *= -1;
  mirrored.p[kAxis] *= -1;
  return mirrored;
}

}  // namespace

std::span<const PoseConvention> PoseConventions() {
  using enum PoseConvention::Kind;
  static constexpr std::array<PoseConvention, 10> kAll = {{
      {kAsGiven, "", [](const Pose& pose) { return pose; }},
      {kSense, "quaternions conjugated (inverted, as between JPL and Hamilton)",
       Reordered<0, true>},
      {kOrder, "quaternions read with w first (w x y z) instead of last", Reordered<1, false>},
      {kOrder, "quaternions read with w last (x y z w) instead of first", Reordered<3, false>},
      {kSense, "poses inverted, as they hold the world's pose in the body",
       [](const Pose& pose) { return pose.Inverse(); }},
      {kMirror, "y axis reversed, as its frames are left-handed", Mirrored<1>},
      {kMirror, "z axis reversed, as its frames are left-handed", Mirrored<2>},
      {kMirror, "x axis reversed, as its frames are left-handed", Mirrored<0>},
      {kSense, "quaternions read with w first, and conjugated", Reordered<1, true>},
      {kSense, "quaternions read with w last, and conjugated", Reordered<3, true>},
  }};
  return kAll;
}

std::string FormatAxis(const Eigen::Vector3d& axis) {
  // Adding zero turns a rounded -0 into 0.
  const auto rounded = [](double x) { return std::round(100 * x) / 100 + 0.0; };
  return fmt::format("({:.2f}, {:.2f}, {:.2f})", rounded(axis.x()), rounded(axis.y()),
                     rounded(axis.z()));
}

std::string FormatRotation(const Eigen::Matrix3d& R) {
  const Eigen::Vector3d turn = LogSo3(R);
  return fmt::format("{:.1f} deg about {}", kDegreesPerRadian * turn.norm(),
                     FormatAxis(turn.normalized()));
}

}  // namespace rivio
