#include "calibration/fitted_calibration.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "calibration/seeds/lens_fit.h"
#include "common/time.h"
#include "estimator/driver/start_search.h"
#include "estimator/track_errors.h"

namespace rivio {
namespace {

using batch::RigGroup;

Camera ChooseLens(const RigFit& fit, size_t camera, bool is_assumed) {
  constexpr double kUsualMisfitPx = 1;
  constexpr double kUnnoticedMisfitPx = 0.05;
  constexpr double kClearRatio = 2;
  const double pixel_scale = PixelScales(fit.graph.rig, {}).noise;
  const Camera& own = fit.graph.rig.cameras[camera].model;
  const double own_px = fit.graph.lens_shapes_px.col(static_cast<Eigen::Index>(camera)).norm();
  const LensFit pinhole = FitLens(fit.graph, camera, Distortion::kRadialTangential);
  const LensFit fisheye = FitLens(fit.graph, camera, Distortion::kEquidistant);
  // More programs take the first.
  const LensFit& best =
      pinhole.misfit_px < fisheye.misfit_px + kUnnoticedMisfitPx * pixel_scale ? pinhole : fisheye;
  if (best.model.distortion == own.distortion) return own;
  const bool is_clear =
      own_px > std::max(kUsualMisfitPx * pixel_scale, kClearRatio * best.misfit_px);
  return is_assumed || is_clear ? best.model : own;
}

}  // namespace

Calibration WithClock(Calibration calibration, const batch::ClockKnots& knots) {
  constexpr int64_t kFarNs = 100'000'000'000'000;
  const CameraClock given = calibration.clock;
  const auto& stamps_ns = knots.stamps_ns;
  const auto& offsets_s = knots.offsets_s;
  CameraClock& clock = calibration.clock;
  const int64_t middle_ns = ToNanoseconds((offsets_s.front() + offsets_s.back()) / 2);
  clock.offset_ns += middle_ns;
  if (std::ranges::all_of(offsets_s, [&](double each) { return each == offsets_s.front(); }))
    return calibration;
  const double drift =
      (offsets_s.back() - offsets_s.front()) / ToSeconds(stamps_ns.back() - stamps_ns.front());
  const auto add = [&](size_t knot, int64_t beyond_ns) {
    clock.wander.push_back(
        {given.ToCamera(stamps_ns[knot]) + beyond_ns,
         ToNanoseconds(offsets_s[knot] + drift * ToSeconds(beyond_ns)) - middle_ns});
  };
  add(0, -kFarNs);
  for (size_t i = 0; i < stamps_ns.size(); ++i) add(i, 0);
  add(stamps_ns.size() - 1, kFarNs);
  return calibration;
}

Calibration CalibrationOf(const Calibration& given, const RigFit& fit, bool lens_is_assumed) {
  Calibration found = WithClock(WithRig(given, fit.graph.rig), fit.graph.clock);
  // The offset that is listed is the fit's own, and the knots hold the rest.
  const int64_t listed_ns = given.clock.offset_ns +
                            ToNanoseconds(fit.rig.values()[fit.rig.FirstOf(RigGroup::kTimeOffset)]);
  for (CameraClock::Knot& knot : found.clock.wander)
    knot.further_offset_ns += found.clock.offset_ns - listed_ns;
  found.clock.offset_ns = listed_ns;
  for (size_t i = 0; fit.widths.LensDeparts() && i < found.rig.cameras.size(); ++i)
    found.rig.cameras[i].model = ChooseLens(fit, i, lens_is_assumed);
  const ImuIntrinsics& further = fit.graph.imu_intrinsics;
  ImuIntrinsics& imu = found.imu_intrinsics;
  imu.gyro_correction = further.gyro_correction * imu.gyro_correction;
  imu.accel_correction = further.accel_correction * imu.accel_correction;
  imu.g_sensitivity *= further.accel_correction.inverse();
  found.rig.imu_noise = fit.imu_noise;
  return found;
}

CameraClock FollowClock(const RawRecording& recording, const Calibration& calibration,
                        const Eigen::Vector3d& gyro_bias_radps, int threads,
                        const std::function<void()>& on_step) {
  constexpr double kPieceS = 30;
  constexpr int kFeatures = 70;
  constexpr double kClockWidth = 16;
  const Sequence sequence(recording, calibration, ImuRepairs::kAll);
  const SequenceData& data = sequence.data();
  const double span_s = ToSeconds(data.frames.back().t_ns - data.frames.front().t_ns);
  RigFitOptions options = {.only_clock = true, .on_step = on_step};
  for (const RigGroup group :
       {RigGroup::kTimeOffset, RigGroup::kClockDrift, RigGroup::kClockWander})
    options.least_widths[group] = kClockWidth;
  CameraClock clock = {calibration.clock.offset_ns};
  StretchTracker tracker(sequence, {.features = kFeatures, .threads = threads}, data.clock);
  for (const Stretch& piece :
       LiveliestStretches(data, static_cast<int>(std::ceil(span_s / kPieceS)), span_s)) {
    const std::optional<RigFit> fit =
        FitRig(UnstartedInput(data.rig, {}, data.imu), tracker.Track({&piece, 1}),
               {data.rig, {}, gyro_bias_radps}, options);
    if (!fit || !fit->is_sound) continue;
    const auto& [stamps_ns, offsets_s] = fit->graph.clock;
    // Two pieces' ends are a frame apart, and would make the clock jump.
    for (size_t i = clock.wander.empty() ? 0 : 1; i < stamps_ns.size(); ++i) {
      const int64_t camera_ns = data.clock.ToCamera(stamps_ns[i]);
      clock.wander.push_back(
          {camera_ns, stamps_ns[i] + ToNanoseconds(offsets_s[i]) - camera_ns - clock.offset_ns});
    }
  }
  return clock.wander.empty() ? calibration.clock : clock;
}

}  // namespace rivio
