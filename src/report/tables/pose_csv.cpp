#include "report/tables/pose_csv.h"

#include <fmt/compile.h>

#include <Eigen/Geometry>
#include <array>
#include <cmath>

namespace rivio {
namespace {

constexpr std::string_view kStateColumns =
    "t_ns,x_m,y_m,z_m,qx,qy,qz,qw,vx_mps,vy_mps,vz_mps,"
    "gyro_bias_x_radps,gyro_bias_y_radps,gyro_bias_z_radps,"
    "accel_bias_x_mps2,accel_bias_y_mps2,accel_bias_z_mps2";
constexpr std::string_view kErrorColumns =
    ",ape_translation_m,ape_rotation_deg,error_rx_deg,error_ry_deg,error_rz_deg,"
    "error_x_m,error_y_m,error_z_m,nees_orientation,nees_position,nees_pose";
constexpr size_t kErrorCount = 11;

std::string PoseCsvHeader() {
  constexpr std::array kAxes = {"rx", "ry", "rz", "x", "y", "z"};
  std::string header(kStateColumns);
  for (size_t row = 0; row < kAxes.size(); ++row) {
    for (size_t column = row; column < kAxes.size(); ++column) {
      header += fmt::format(",cov_{}_{}", kAxes[row], kAxes[column]);
    }
  }
  return header.append(kErrorColumns) + '\n';
}

/// Writes the shortest text that reads back as a `Precision`; nothing for what is not finite.
template <class Precision = float>
char* PutFields(const auto& values, char* out) {
  for (const double value : values) {
    *out++ = ',';
    const auto rounded = static_cast<Precision>(value);
    if (std::isfinite(rounded)) out = fmt::format_to(out, FMT_COMPILE("{}"), rounded);
  }
  return out;
}

char* PutEstimate(const StateEstimate& estimate, char* out) {
  const NavState& state = estimate.state;
  out = fmt::format_to(out, FMT_COMPILE("{}"), estimate.t_ns);
  out = PutFields<double>(state.T_w_i.p, out);
  out = PutFields(Eigen::Quaterniond(state.T_w_i.R).coeffs(), out);
  out = PutFields(state.v_w_mps, out);
  out = PutFields(state.gyro_bias_radps, out);
  out = PutFields(state.accel_bias_mps2, out);
  for (int row = 0; row < 6; ++row) {
    out = PutFields(estimate.pose_covariance.row(row).tail(6 - row), out);
  }
  return out;
}

using ErrorFields = Eigen::Matrix<double, kErrorCount, 1>;

std::vector<ErrorFields> ErrorFieldsOf(const RunScore* score, size_t estimates) {
  std::vector<ErrorFields> rows(estimates, ErrorFields::Constant(NAN));
  if (score == nullptr) return rows;
  for (const AbsoluteError& error : score->se3.errors) {
    rows.at(error.estimate_index).head<2>() << error.translation_m,
        error.rotation_deg.value_or(NAN);
  }
  for (const PoseConsistency& pose : score->consistency) {
    const Nees nees = pose.nees.value_or(Nees{NAN, NAN, NAN});
    rows.at(pose.estimate_index).tail<9>() << pose.rotation_error_deg, pose.position_error_m,
        nees.orientation, nees.position, nees.pose;
  }
  return rows;
}

}  // namespace

void WritePoseCsv(const Indexed<StateEstimate>& estimates, const RunScore* score,
                  const TextSink& sink) {
  constexpr size_t kLongestRowBytes = 64 * 32;
  const std::vector<ErrorFields> errors = ErrorFieldsOf(score, estimates.count);
  sink(PoseCsvHeader());
  std::array<char, kLongestRowBytes> row{};
  for (size_t i = 0; i < estimates.count; ++i) {
    char* end = PutFields(errors[i], PutEstimate(estimates.at(i), row.data()));
    *end++ = '\n';
    sink({row.data(), end});
  }
}

}  // namespace rivio
