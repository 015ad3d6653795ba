// Adds a left-invariant MSCKF, and compares it with the built-in filters on a dataset.

#include <iostream>
#include <memory>

#include "rivio/estimator/registry.h"
#include "rivio/geometry/so3.h"
#include "rivio/pipeline/cpu_count.h"
#include "rivio/pipeline/run.h"
#include "rivio/report/run_output.h"

namespace {

using rivio::kAccelBiasError;
using rivio::kGyroBiasError;
using rivio::kPositionError;
using rivio::kRotationError;
using rivio::kVelocityError;
using rivio::NavState;

/// The errors of rotation, position and velocity are all taken in the IMU's frame.
class LeftInvariantModel : public rivio::ErrorModel {
 public:
  NavState Retract(const NavState& state, const rivio::Vector15d& error) const override {
    const rivio::Pose step = {rivio::ExpSo3(error.segment<3>(kRotationError)),
                              error.segment<3>(kPositionError)};
    return {state.T_w_i * step, state.v_w_mps + state.T_w_i.R * error.segment<3>(kVelocityError),
            state.gyro_bias_radps + error.segment<3>(kGyroBiasError),
            state.accel_bias_mps2 + error.segment<3>(kAccelBiasError)};
  }

  rivio::Vector15d Difference(const NavState& truth, const NavState& estimate) const override {
    const rivio::Pose step = estimate.T_w_i.Inverse() * truth.T_w_i;
    rivio::Vector15d error;
    error << rivio::LogSo3(step.R), step.p,
        estimate.T_w_i.R.transpose() * (truth.v_w_mps - estimate.v_w_mps),
        truth.gyro_bias_radps - estimate.gyro_bias_radps,
        truth.accel_bias_mps2 - estimate.accel_bias_mps2;
    return error;
  }

  rivio::Matrix9d ToWorldError(const NavState& state) const override {
    rivio::Matrix9d to_world = rivio::Matrix9d::Zero();
    for (const int part : {kRotationError, kPositionError, kVelocityError}) {
      to_world.block<3, 3>(part, part) = state.T_w_i.R;
    }
    return to_world;
  }

  rivio::ErrorDynamics Dynamics(const NavState& /*state*/, const Eigen::Vector3d& gyro_radps,
                                const Eigen::Vector3d& accel_mps2) const override {
    rivio::ErrorDynamics dynamics;
    for (const int part : {kRotationError, kPositionError, kVelocityError}) {
      dynamics.F.block<3, 3>(part, part) = -rivio::Skew(gyro_radps);
    }
    dynamics.F.block<3, 3>(kPositionError, kVelocityError).setIdentity();
    dynamics.F.block<3, 3>(kVelocityError, kRotationError) = -rivio::Skew(accel_mps2);
    dynamics.G.block<3, 3>(kRotationError, 0) = -Eigen::Matrix3d::Identity();
    dynamics.G.block<3, 3>(kVelocityError, 3) = -Eigen::Matrix3d::Identity();
    dynamics.F.middleCols<6>(kGyroBiasError) = dynamics.G;  // A bias error acts as noise does.
    return dynamics;
  }
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "Usage: new_error_model DATASET OUT\n";
    return 2;
  }
  rivio::RegisterFilter({"li-msckf", std::make_shared<LeftInvariantModel>()});

  rivio::RunRequest request;
  request.datasets = {argv[1]};
  request.out = argv[2];
  request.filters = {"msckf", "ri-msckf", "li-msckf"};
  request.threads = rivio::AvailableCpus();
  const rivio::RunReport report = rivio::RunBatch(request).report;
  std::cout << rivio::FormatRunSummary(report);
  return rivio::AllSucceeded(report) ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
