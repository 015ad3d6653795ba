#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "rivio/report/run_report.h"

// Made-up reports, with every field in use.

namespace rivio::test {

inline constexpr const char* kAwkwardName = "<b>=1+1 & 50%_x";

struct SampleShape {
  std::vector<std::string> sequences = {"hall"};
  std::vector<std::string> filters = {"msckf", "ri-msckf"};
  int seeds = 5;
  uint64_t first_seed = 0;
  double spread = 0.1;  ///< Of the logarithm of the errors.
  int plot_points = 0;
};

inline Statistics SampleStatistics(double rmse) {
  return {rmse, 0.8 * rmse, 0.7 * rmse, 0.6 * rmse, 0.1 * rmse, 2 * rmse};
}

inline RunMetrics SampleMetrics(double ape_m) {
  RunMetrics metrics;
  metrics.se3 = {580, {SampleStatistics(ape_m), SampleStatistics(10 * ape_m)}, {}};
  for (const double length_m : {2, 4, 8}) {
    const double error = 0.1 * ape_m * length_m;
    metrics.se3.rpe.push_back({{length_m, RpeUnit::kMetres, true, true},
                               400,
                               SampleStatistics(error),
                               SampleStatistics(5 * error)});
  }
  metrics.posyaw_ape = {SampleStatistics(1.1 * ape_m), SampleStatistics(11 * ape_m)};
  metrics.nees = {580, SampleStatistics(5), SampleStatistics(6), SampleStatistics(10)};
  metrics.overlap = {5800, 580, 1, 0, 31.5};
  return metrics;
}

inline RunPlot SampleRunPlot(int points, double error) {
  RunPlot plot;
  const auto rounded = [](double value) { return std::round(1e4 * value) / 1e4; };
  for (int i = 0; i < points; ++i) {
    const double phase = 0.03 * i;
    plot.path.t_s.push_back(0.25 * i);
    plot.path.x_m.push_back(rounded((4 + error) * std::cos(phase)));
    plot.path.y_m.push_back(rounded((3 + error) * std::sin(phase)));
    plot.path.z_m.push_back(rounded(1 + error + 0.4 * std::sin(3 * phase)));
    int harmonic = 0;
    for (Series* series :
         {&plot.ape_translation_m, &plot.ape_rotation_deg, &plot.x_m.error, &plot.x_m.sigma,
          &plot.y_m.error, &plot.y_m.sigma, &plot.z_m.error, &plot.z_m.sigma, &plot.yaw_deg.error,
          &plot.yaw_deg.sigma, &plot.nees_orientation, &plot.nees_pose}) {
      series->push_back(rounded(error * (1.5 + std::sin(0.2 * ++harmonic * phase))));
    }
  }
  return plot;
}

inline SequenceRecord SampleSequence(const std::string& name, int plot_points) {
  SequenceRecord sequence{name, DataKind::kSimulated, 1, 585, 29.2, "mocap0", {}, {}, {}};
  sequence.fingerprints = {"recording of " + name, "truth of " + name, "calibration", ""};
  sequence.warnings = {"A warning about " + name + "."};
  if (plot_points == 0) return sequence;
  const RunPlot exact = SampleRunPlot(plot_points, 0);
  sequence.plot = {exact.path,
                   {exact.path.t_s, Series(plot_points, 150), Series(plot_points, 10)},
                   {3, 752, 480, {{100, 100, 110, 104}, {300, 200}}}};
  return sequence;
}

inline RunRecord SampleRun(const std::string& sequence, const std::string& filter, uint64_t seed,
                           double ape_m) {
  RunRecord run;
  run.sequence = sequence;
  run.filter = filter;
  run.seed = seed;
  run.poses = 580;
  run.coverage = 0.99;
  run.trajectory = "trajectory.tum";
  run.poses_csv = "poses.csv";
  run.metrics = SampleMetrics(ape_m);
  run.initialisation = {"rest", 0.25, 0.5};
  run.tracks = {585, 4000, 148.5, 90, 21.5, 0.25};
  run.counts = {3000, 40, 100, 12};
  run.calibration = {{CameraCalibrationRecord{}}, 0.002, 0.0001};
  run.key = "key";
  run.timing.stages_s = {{"track", 0.5}, {"filter", 0.25}};
  return run;
}

/// Position APE scatters about 0.1 m.
inline RunReport SampleReport(const SampleShape& shape = {}) {
  RunReport report;
  report.provenance = {"0.1.0", "0123abcd", ""};
  report.settings = {{"filter.window", int64_t{10}},
                     {"filter.pixel_sigma_px", 1.0},
                     {"filter.calibrate", true},
                     {"profile", std::string("default")}};
  report.scoring = {{"alignment", std::string("se3")}};
  report.timing = {"2025-03-14T09:26:53Z", 2, 3, 60, 2};
  std::mt19937_64 random(shape.first_seed);
  std::normal_distribution<double> normal;
  for (const std::string& sequence : shape.sequences) {
    report.sequences.push_back(SampleSequence(sequence, shape.plot_points));
    for (int repeat = 0; repeat < shape.seeds; ++repeat) {
      for (const std::string& filter : shape.filters) {
        const double ape_m = 0.1 * std::exp(shape.spread * normal(random));
        report.runs.push_back(SampleRun(sequence, filter, shape.first_seed + repeat, ape_m));
        report.runs.back().plot = SampleRunPlot(shape.plot_points, ape_m);
      }
    }
  }
  return report;
}

/// Multiplies the APE and RPE of one filter's runs.
inline RunReport WithErrorsScaled(RunReport report, const std::string& filter, double factor) {
  for (RunRecord& run : report.runs) {
    if (run.filter != filter || !run.metrics) continue;
    run.metrics = SampleMetrics(factor * run.metrics->se3.ape.translation_m.rmse);
  }
  return report;
}

inline void MakeDiverged(RunRecord& run) {
  run.status = RunStatus::kDiverged;
  run.failure = {"the speed passed 50 m/s", 12.5};
  run.coverage = 0.4;
}

}  // namespace rivio::test
