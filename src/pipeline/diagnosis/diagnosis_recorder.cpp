#include "pipeline/diagnosis/diagnosis_recorder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/statistics.h"
#include "report/charts/diagnosis_charts.h"
#include "report/series.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

void AddAxes(const Eigen::Vector3d& value, int decimals, AxesSeries& series) {
  for (int axis = 0; axis < 3; ++axis)
    series.at(axis).push_back(RoundDecimals(RoundForPlot(value[axis]), decimals));
}

double MeanOrNan(const RunningMean& mean) {
  return mean.weight() > 0 ? RoundForPlot(mean.mean()) : NAN;
}

/// What is estimated has a sigma from the first.
void AddCalibrationChange(const CalibrationEstimate& now, const CalibrationEstimate& first,
                          Diagnosis& diagnosis) {
  const CameraEstimate& given = first.cameras.front();
  const RigCamera& before = given.camera;
  const RigCamera& after = now.cameras.front().camera;
  const auto add = [](double sigma, double change, int decimals, Series& series) {
    if (sigma > 0) series.push_back(RoundDecimals(RoundForPlot(change), decimals));
  };
  add(first.time_offset_sigma_s, 1e3 * (now.time_offset_s - first.time_offset_s), 3,
      diagnosis.time_offset_ms);
  constexpr int kFirstCoefficient = 4;
  const auto change = (after.model.intrinsics - before.model.intrinsics).eval();
  add(given.intrinsics_sigma[0], change[0], 2, diagnosis.focal_length_px);
  add(given.intrinsics_sigma[kFirstCoefficient], change[kFirstCoefficient], 5,
      diagnosis.distortion);
  if (!given.rotation_sigma_rad.isZero(0)) {
    AddAxes(kDegreesPerRadian * LogSo3(after.T_i_c.R * before.T_i_c.R.transpose()), 3,
            diagnosis.extrinsics_deg);
  }
  if (!given.position_sigma_m.isZero(0))
    AddAxes(1e3 * (after.T_i_c.p - before.T_i_c.p), 1, diagnosis.lever_arm_mm);
}

std::string_view ChartThatShows(Symptom symptom) {
  switch (symptom) {
    case Symptom::kCoverage:
      return kFeaturesChart;
    case Symptom::kRejections:
      return kResidualsChart;
    case Symptom::kGyroscope:
      return kGyroscopeChart;
    case Symptom::kAccelerometer:
      return kAccelerometerBiasChart;
    case Symptom::kUncertainty:
      return kDriftChart;
    case Symptom::kInnovations:
      break;
  }
  return kNisChart;
}

}  // namespace

DiagnosisRecorder::DiagnosisRecorder(const SequenceData& data)
    : curve_steps_(CurveSteps(data)),
      strip_steps_(StripSteps(data)),
      width_px_(data.rig.cameras.front().model.width),
      height_px_(data.rig.cameras.front().model.height),
      stretches_(curve_steps_.count()),
      residuals_(width_px_, height_px_) {}

void DiagnosisRecorder::Add(const FilterStep& step) {
  constexpr double kLongestPauseInRestS = 0.3;
  AddToStretch(step);
  if (const size_t now = strip_steps_.StepOf(step.frame.t_ns); !strip_step_ || now > *strip_step_) {
    strip_step_ = now;
    TakeSnapshot(step.frame);
  }
  for (const auto& [track_id, used] : step.log.fates) {
    const auto [first, last] = unjudged_.equal_range(track_id);
    for (auto place = first; place != last; ++place) {
      char& digit = snapshots_[place->second.first].features[place->second.second];
      digit = static_cast<char>(digit + (used ? 1 : 2));
    }
    unjudged_.erase(first, last);
  }
  for (const UpdateLog::Residual& residual : step.log.residuals) residuals_.Add(residual);
  if (step.log.stationary) {
    const double t_s = curve_steps_.SecondsOf(step.frame.t_ns);
    AddOrExtend({"At rest", t_s, t_s}, std::max(kLongestPauseInRestS, curve_steps_.MiddleS(0)),
                rests_);
  }
}

void DiagnosisRecorder::AddToStretch(const FilterStep& step) {
  Stretch& stretch = stretches_[curve_steps_.StepOf(step.frame.t_ns)];
  const auto tracked =
      static_cast<int>(std::ranges::count(step.frame.observations, 0, &Observation::camera));
  if (stretch.calibration.cameras.empty()) {
    stretch.calibration = step.filter.calibration();
    stretch.fewest_tracked = tracked;
  }
  stretch.t_ns = step.frame.t_ns;
  stretch.fewest_tracked = std::min(stretch.fewest_tracked, tracked);
  stretch.state = step.estimate.state;
  stretch.position_sigma_m = std::sqrt(step.estimate.pose_covariance.diagonal().tail<3>().sum());
  // Tracks may be judged at a frame that the landmarks pass over. They count with its update.
  const double updates = step.log.updated ? 1 : 0;
  const auto used =
      static_cast<double>(std::ranges::count(step.log.fates, true, &UpdateLog::TrackFate::used));
  stretch.used.Add(used, updates);
  stretch.rejected.Add(static_cast<double>(step.log.fates.size()) - used, updates);
  const RunningMean& nis = step.evidence.innovation2.weight() > 0
                               ? step.evidence.innovation2
                               : step.evidence.constraint_innovation2;
  stretch.nis.Add(nis.mean() * nis.weight() - nis_so_far_.mean() * nis_so_far_.weight(),
                  nis.weight() - nis_so_far_.weight());
  nis_so_far_ = nis;
}

void DiagnosisRecorder::TakeSnapshot(const TrackedFrame& frame) {
  constexpr size_t kMostFeatures = 200;
  std::vector<Observation> seen = frame.observations;
  std::erase_if(seen, [](const Observation& observation) { return observation.camera != 0; });
  FeatureSnapshot snapshot = {RoundDecimals(strip_steps_.SecondsOf(frame.t_ns), 3), {}};
  for (const Observation& observation : Thinned(seen, kMostFeatures)) {
    const auto byte_of = [](double px, int size_px) {
      return static_cast<unsigned>(std::clamp(256 * (px + 0.5) / size_px, 0.0, 255.0));
    };
    const unsigned bits =
        byte_of(observation.u_px, width_px_) << 10U | byte_of(observation.v_px, height_px_) << 2U;
    for (const unsigned shift : {12U, 6U, 0U})
      snapshot.features += static_cast<char>('0' + (bits >> shift & 63U));
    unjudged_.emplace(observation.track_id,
                      std::pair(snapshots_.size(), snapshot.features.size() - 1));
  }
  snapshots_.push_back(std::move(snapshot));
}

Diagnosis DiagnosisRecorder::Summarise(const EstimatorResult& result) const {
  Diagnosis diagnosis;
  std::vector<double> freedoms;
  const CalibrationEstimate* first = nullptr;
  for (const Stretch& stretch : stretches_) {
    if (stretch.calibration.cameras.empty()) continue;
    if (first == nullptr) first = &stretch.calibration;
    diagnosis.t_s.push_back(RoundDecimals(curve_steps_.SecondsOf(stretch.t_ns), 2));
    diagnosis.tracked.push_back(stretch.fewest_tracked);
    diagnosis.used.push_back(RoundDecimals(stretch.used.mean(), 1));
    diagnosis.rejected.push_back(RoundDecimals(stretch.rejected.mean(), 1));
    diagnosis.nis.push_back(MeanOrNan(stretch.nis));
    if (stretch.nis.weight() > 0) freedoms.push_back(stretch.nis.weight());
    diagnosis.speed_mps.push_back(RoundDecimals(RoundForPlot(stretch.state.v_w_mps.norm()), 3));
    diagnosis.position_sigma_m.push_back(RoundForPlot(stretch.position_sigma_m));
    AddAxes(stretch.state.gyro_bias_radps, 5, diagnosis.gyro_bias_radps);
    AddAxes(stretch.state.accel_bias_mps2, 3, diagnosis.accel_bias_mps2);
    AddCalibrationChange(stretch.calibration, *first, diagnosis);
  }
  if (!freedoms.empty()) diagnosis.nis_freedom = Median(freedoms);
  diagnosis.rests = rests_;
  diagnosis.width_px = width_px_;
  diagnosis.height_px = height_px_;
  diagnosis.residuals = residuals_.Plot();
  diagnosis.snapshots = snapshots_;
  for (const Symptom symptom : result.symptoms)
    diagnosis.evidence.emplace_back(ChartThatShows(symptom));
  return diagnosis;
}

}  // namespace rivio
