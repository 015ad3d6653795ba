#pragma once

#include <array>
#include <string>
#include <vector>

// The evidence by which a reader finds why a run went wrong. None of it needs ground truth. Like
// all plots it is thinned and rounded, and its times count from the sequence's first frame.

namespace rivio {

using Series = std::vector<double>;
using AxesSeries = std::array<Series, 3>;

/// Something that lasted, or that happened at one instant.
struct PlotEvent {
  std::string name;
  double from_s = 0;
  double to_s = 0;
};

/// The least and the greatest reading in each step of time.
struct AxesRange {
  AxesSeries low;
  AxesSeries high;
};

struct ImuPlot {
  Series t_s;
  AxesRange gyro_radps;
  AxesRange accel_mps2;
  std::vector<PlotEvent> events;  ///< Gaps and repairs.
};

/// The median residual in each cell of the first camera's image that has enough of them.
struct ResidualPlot {
  Series u_px;
  Series v_px;
  Series du_px;
  Series dv_px;
};

/// The first camera's features in one frame, with what the filter then made of each.
struct FeatureSnapshot {
  double t_s = 0;
  /// Three characters a feature, each a digit of base 64 counted from '0'. They hold eight bits
  /// each of u and v as shares of the image, and two of its fate: 0 none, 1 used, 2 rejected.
  std::string features;
};

/// Each series has a value for each of `t_s`, or is empty where that state was not estimated.
struct Diagnosis {
  Series t_s;
  Series tracked;   ///< The fewest in a frame.
  Series used;      ///< The mean in an update.
  Series rejected;  ///< Likewise.
  Series nis;
  double nis_freedom = 0;  ///< The usual degrees of freedom behind a value of `nis`.
  Series speed_mps;
  Series position_sigma_m;
  AxesSeries gyro_bias_radps;
  AxesSeries accel_bias_mps2;
  // The first camera's calibration, as changes from that which the filter began with.
  Series time_offset_ms;
  AxesSeries extrinsics_deg;
  AxesSeries lever_arm_mm;
  Series focal_length_px;
  Series distortion;  ///< Of the first coefficient.
  std::vector<PlotEvent> rests;
  int width_px = 0;
  int height_px = 0;
  ResidualPlot residuals;
  std::vector<FeatureSnapshot> snapshots;
  std::vector<std::string> evidence;  ///< For each reason of the run's health, the key of a chart.
};

}  // namespace rivio
