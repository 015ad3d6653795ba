#include "pipeline/diagnosis/imu_plot.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "pipeline/diagnosis/time_steps.h"
#include "report/series.h"

namespace rivio {
namespace {

AxesRange RangeOfReadings(std::span<const ImuSample> log, Eigen::Vector3d ImuSample::*sensor,
                          const TimeSteps& steps) {
  AxesRange range;
  for (int axis = 0; axis < 3; ++axis) {
    Series& low = range.low.at(axis) = Series(steps.count(), NAN);
    Series& high = range.high.at(axis) = low;
    for (const ImuSample& sample : log) {
      const size_t step = steps.StepOf(sample.t_ns);
      low[step] = std::fmin(low[step], (sample.*sensor)[axis]);
      high[step] = std::fmax(high[step], (sample.*sensor)[axis]);
    }
    for (Series* series : {&low, &high}) {
      for (double& value : *series) value = RoundDecimals(RoundForPlot(value), 3);
    }
  }
  return range;
}

std::vector<ImuRepair> GapsIn(std::span<const ImuSample> log) {
  constexpr int64_t kGapInUsualSteps = 3;
  std::vector<int64_t> steps_ns;
  for (size_t i = 1; i < log.size(); ++i) steps_ns.push_back(log[i].t_ns - log[i - 1].t_ns);
  std::vector<ImuRepair> gaps;
  if (steps_ns.empty()) return gaps;
  const int64_t gap_ns = kGapInUsualSteps * Median(steps_ns);
  for (size_t i = 1; i < log.size(); ++i) {
    if (log[i].t_ns - log[i - 1].t_ns > gap_ns)
      gaps.push_back({"Gap in the IMU", log[i - 1].t_ns, log[i].t_ns});
  }
  return gaps;
}

}  // namespace

ImuPlot PlotImu(const SequenceData& data) {
  const TimeSteps steps = CurveSteps(data);
  const int64_t first_ns = data.frames.front().t_ns;
  const int64_t last_ns = data.frames.back().t_ns;
  const std::span<const ImuSample> log = {
      std::ranges::lower_bound(data.imu, first_ns, {}, &ImuSample::t_ns),
      std::ranges::upper_bound(data.imu, last_ns, {}, &ImuSample::t_ns)};
  ImuPlot plot = {{},
                  RangeOfReadings(log, &ImuSample::gyro_radps, steps),
                  RangeOfReadings(log, &ImuSample::accel_mps2, steps),
                  {}};
  for (size_t step = 0; step < steps.count(); ++step)
    plot.t_s.push_back(RoundDecimals(steps.MiddleS(step), 2));
  for (const std::vector<ImuRepair>& repairs : {GapsIn(log), data.imu_repairs}) {
    for (const auto& [what, from_ns, to_ns] : repairs) {
      if (to_ns < first_ns || from_ns > last_ns) continue;
      AddOrExtend({what, steps.SecondsOf(from_ns), steps.SecondsOf(to_ns)}, steps.MiddleS(0),
                  plot.events);
    }
  }
  return plot;
}

}  // namespace rivio
