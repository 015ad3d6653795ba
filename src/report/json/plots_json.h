#pragma once

#include <fmt/core.h>

#include "report/json/json_archive.h"

namespace rivio {

/// Empty if it is damaged.
std::string FromBase64(std::string_view text);

/// Says whose a run's plot or times are, since those are stored apart from it.
std::string IdentityOf(const auto& run) {
  return fmt::format("{} | {} | {} | {}", run.sequence, run.variant, run.filter,
                     run.seed ? std::to_string(*run.seed) : "");
}

/// Plots only adorn a report, so a bad file of them does not make the report unreadable.
bool TryAttachPlots(const std::filesystem::path& file, RunReport& report);

void Describe(auto& io, PathPlot& path) {
  io("t_s", path.t_s);
  io("x_m", path.x_m);
  io("y_m", path.y_m);
  io("z_m", path.z_m);
  io("breaks", path.breaks);
}

void Describe(auto& io, BoundedSeries& series) {
  io("error", series.error);
  io("sigma", series.sigma);
}

void Describe(auto& io, MapPlot& map) {
  io("landmarks", map.landmarks);
  io("loops", map.loops);
}

void Describe(auto& io, ErrorGrowth& growth) {
  io("start_s", growth.start_s);
  io("step_s", growth.step_s);
  io("error_m", growth.error_m);
}

void Describe(auto& io, StepMeans& means) {
  io("step_s", means.step_s);
  io("rms_position_m", means.rms_position_m);
  io("rms_orientation_deg", means.rms_orientation_deg);
  io("nees_orientation", means.nees_orientation);
  io("nees_pose", means.nees_pose);
}

void Describe(auto& io, PlotEvent& event) {
  io("name", event.name);
  io("from_s", event.from_s);
  io("to_s", event.to_s);
}

void Describe(auto& io, AxesRange& range) {
  io("low", range.low);
  io("high", range.high);
}

void Describe(auto& io, ImuPlot& plot) {
  io("t_s", plot.t_s);
  io("gyro_radps", plot.gyro_radps);
  io("accel_mps2", plot.accel_mps2);
  io("events", plot.events);
}

void Describe(auto& io, ResidualPlot& plot) {
  io("u_px", plot.u_px);
  io("v_px", plot.v_px);
  io("du_px", plot.du_px);
  io("dv_px", plot.dv_px);
}

void Describe(auto& io, FeatureSnapshot& snapshot) {
  io("t_s", snapshot.t_s);
  io("features", snapshot.features);
}

void Describe(auto& io, Diagnosis& diagnosis) {
  io("t_s", diagnosis.t_s);
  io("tracked", diagnosis.tracked);
  io("used", diagnosis.used);
  io("rejected", diagnosis.rejected);
  io("nis", diagnosis.nis);
  io("nis_freedom", diagnosis.nis_freedom);
  io("speed_mps", diagnosis.speed_mps);
  io("position_sigma_m", diagnosis.position_sigma_m);
  io("gyro_bias_radps", diagnosis.gyro_bias_radps);
  io("accel_bias_mps2", diagnosis.accel_bias_mps2);
  io("time_offset_ms", diagnosis.time_offset_ms);
  io("extrinsics_deg", diagnosis.extrinsics_deg);
  io("lever_arm_mm", diagnosis.lever_arm_mm);
  io("focal_length_px", diagnosis.focal_length_px);
  io("distortion", diagnosis.distortion);
  io("rests", diagnosis.rests);
  io("width_px", diagnosis.width_px);
  io("height_px", diagnosis.height_px);
  io("residuals", diagnosis.residuals);
  io("snapshots", diagnosis.snapshots);
  io("evidence", diagnosis.evidence);
}

void Describe(auto& io, RunPlot& plot) {
  io("path", plot.path);
  io("ape_translation_m", plot.ape_translation_m);
  io("ape_rotation_deg", plot.ape_rotation_deg);
  io("x_m", plot.x_m);
  io("y_m", plot.y_m);
  io("z_m", plot.z_m);
  io("yaw_deg", plot.yaw_deg);
  io("nees_orientation", plot.nees_orientation);
  io("nees_pose", plot.nees_pose);
  io("map", plot.map);
  io("growth", plot.growth);
  io("means", plot.means);
  io("diagnosis", plot.diagnosis);
}

void Describe(auto& io, TrackCountPlot& plot) {
  io("t_s", plot.t_s);
  io("tracked", plot.tracked);
  io("fresh", plot.fresh);
  io("motion_px", plot.motion_px);
  io("repeats", plot.repeats);
}

void Describe(auto& io, SampleFrame& sample) {
  io("t_s", sample.t_s);
  io("width", sample.width);
  io("height", sample.height);
  io("file", sample.file);
  io("trails", sample.trails);
  std::string embedded;
  io.Former("jpeg_base64", embedded);
  if (!embedded.empty()) sample.SetJpeg(FromBase64(embedded));
}

void Describe(auto& io, SequencePlot& plot) {
  io("ground_truth", plot.ground_truth);
  io("features", plot.features);
  io("sample", plot.sample);
  io("strip", plot.strip);
  io("imu", plot.imu);
}

}  // namespace rivio
