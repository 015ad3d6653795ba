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
}

void Describe(auto& io, TrackCountPlot& plot) {
  io("t_s", plot.t_s);
  io("tracked", plot.tracked);
  io("fresh", plot.fresh);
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
}

}  // namespace rivio
