#include "estimator/smoother/filter_seed.h"

#include <algorithm>
#include <cmath>

#include "estimator/batch_model/graph_builder.h"
#include "estimator/calibration_priors.h"

namespace rivio::batch {
namespace {

StatePrior PriorOf(const FilterStart& start) {
  // A start's tilt and rates come from the measurements that are about to be used again.
  constexpr double kWidening = 10;
  constexpr double kLeastSigma = 1e-6;
  StatePrior prior = {0, start.state};
  for (int i = 0; i < kNavErrorSize; ++i) {
    const bool is_measured = i < kRotationError + 2 || (i >= kVelocityError && i < kAccelBiasError);
    prior.sigmas[i] =
        (is_measured ? kWidening : 1) * std::max(std::sqrt(start.covariance(i, i)), kLeastSigma);
  }
  return prior;
}

void FreeAsOptionsSay(const EstimatorOptions& options, RigParameters& rig) {
  using enum RigGroup;
  const auto sigmas = [&](RigGroup group) { return rig.Part(group, rig.prior.sigmas); };
  const CalibrationPriors priors(options, rig.given());
  for (Eigen::Index i = 0; i < std::ssize(priors.cameras); ++i) {
    const CalibrationPriors::OfCamera& camera = priors.cameras[i];
    sigmas(kFocalLength)[i] = sigmas(kAspectRatio)[i] = camera.pinhole_focals;
    sigmas(kPrincipalPoint)
        .segment<2>(2 * i)
        .setConstant(camera.pinhole_focals * rig.given().cameras[i].model.focal_px());
    sigmas(kDistortion).segment<4>(4 * i) = camera.distortion;
    sigmas(kReadout)[i] = camera.readout_s;
  }
  sigmas(kTimeOffset).setConstant(priors.time_offset_s);
  sigmas(kRotation).setConstant(priors.rotation_rad);
  sigmas(kLeverArm).setConstant(priors.position_m);
  sigmas(kPairRotation).setConstant(priors.second_rotation_rad);
  sigmas(kPairPosition).setConstant(priors.second_position_m);
}

}  // namespace

SeededGraph SeedFromFilter(const EstimatorInput& input, std::span<const RecordedFrame> recorded,
                           const EstimatorResult& filtered) {
  Graph graph;
  graph.rig = input.rig;
  RigParameters rig(graph);
  FreeAsOptionsSay(input.options, rig);
  Rig found;
  for (const CameraEstimate& each : filtered.calibration.cameras)
    found.cameras.push_back(each.camera);
  const double offset_s = filtered.calibration.time_offset_s;
  const Eigen::VectorXd values = rig.ValuesOf(found, offset_s, offset_s);
  rig.Apply((rig.prior.sigmas.array() > 0).select(values, 0), graph);

  std::vector<const TrackedFrame*> views;
  if (filtered.estimates.front().t_ns > input.start.t_ns) {
    graph.keyframes.push_back({input.start.t_ns, input.start.t_ns, input.start.state});
    views.push_back(nullptr);
  }
  for (const auto& [frame, view_is_still, is_keyframe] : recorded) {
    if (!is_keyframe) continue;
    const auto guess =
        std::ranges::lower_bound(filtered.estimates, frame.t_ns, {}, &StateEstimate::t_ns);
    if (guess == filtered.estimates.end() || guess->t_ns != frame.t_ns) continue;
    // A far scene stands still for a moving camera too.
    const bool stationary = input.options.standstill && view_is_still &&
                            guess->state.v_w_mps.norm() < 3 * kStationarySpeedSigmaMps;
    graph.keyframes.push_back({frame.t_ns, frame.t_ns, guess->state, stationary});
    views.push_back(&frame);
  }
  graph.priors = {PriorOf(input.start)};
  AddLandmarks(views, input.options, graph);
  return {std::move(graph), std::move(rig)};
}

CalibrationEstimate EstimateOf(const RigParameters& rig, const Graph& graph,
                               const Eigen::MatrixXd& covariance) {
  const Eigen::MatrixXd spread = rig.d_error().lazyProduct(covariance);
  const Eigen::VectorXd sigmas = spread.cwiseProduct(rig.d_error()).rowwise().sum().cwiseSqrt();
  CalibrationEstimate estimate{{}, graph.clock.offsets_s.front(), sigmas[RigRows(graph).clock]};
  const double* first = sigmas.data();
  for (const RigCamera& camera : graph.rig.cameras) {
    estimate.cameras.push_back(
        {camera, Eigen::Vector3d(first), Eigen::Vector3d(first + kMountPosition),
         Eigen::Vector<double, Camera::kCalibrated>(first + kIntrinsics), first[kReadoutRow]});
    first += kCameraErrorSize;
  }
  return estimate;
}

}  // namespace rivio::batch
