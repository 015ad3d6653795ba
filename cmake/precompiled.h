// What nearly every unit includes, parsed once. Sources still name the headers that they use.
#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <random>
#include <set>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace rivio::precompiled {

/// Never called. The types of these everyday expressions are then instantiated here, once.
inline double EverydayExpressions(Eigen::Matrix3d& a, Eigen::Vector3d& v, Eigen::Vector2d& u) {
  const Eigen::Matrix3d b = a.transpose() * a + 0.5 * Eigen::Matrix3d::Identity();
  const Eigen::Vector3d w = -(b.transpose() * v) + (b * v - 0.5 * v.cross(v)).normalized();
  a = Eigen::Quaterniond(b * b).toRotationMatrix() * Eigen::Matrix3d::Zero();
  v = Eigen::Vector3d::Zero() + w / (v - w).norm();
  u = u + w.head<2>();
  return v.dot(w) + (u - u).squaredNorm();
}

}  // namespace rivio::precompiled
