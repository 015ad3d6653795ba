#include <Eigen/Geometry>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "report/json/metrics_json.h"
#include "report/json/report_files.h"
#include "report/series.h"
#include "report/study_reports.h"

namespace rivio {
namespace {

std::array<double, 3> ListOf(const Eigen::Vector3d& vector) {
  return {vector.x(), vector.y(), vector.z()};
}

/// As three lists, of x, y and z, to the millimetre.
void DescribePoints(auto& io, const char* key, std::vector<Eigen::Vector3d>& points_m) {
  AxesSeries lists;
  for (const Eigen::Vector3d& point_m : points_m) {
    for (int axis = 0; axis < 3; ++axis) lists.at(axis).push_back(RoundDecimals(point_m[axis], 3));
  }
  io(key, lists);
  const auto& [x, y, z] = lists;
  for (size_t i = points_m.size(); i < std::min({x.size(), y.size(), z.size()}); ++i)
    points_m.emplace_back(x[i], y[i], z[i]);
}

}  // namespace

void Describe(JsonWriter& io, EvalInput& input) {
  io("file", input.file);
  io("format", input.format);
  io("stamp_unit", input.stamp_unit);
  io("fingerprint", input.fingerprint);
}

void Describe(JsonWriter& io, EvaluationOptions& options) {
  io("alignment", options.alignment.kind);
  io("robust_scale_m", options.alignment.robust_scale_m);
  io("association", options.association.method);
  io("max_diff_s", options.association.max_diff_s);
  io("max_gap_s", options.association.max_gap_s);
  io("time_offset_s", options.association.time_offset_s);
  io("estimate_time_offset", options.estimate_time_offset);
  io("max_time_offset_s", options.max_time_offset_s);
  io("rpe", options.rpe);
  io("as_evo", options.as_evo);
}

void Describe(JsonWriter& io, Pose& pose) {
  const Eigen::Quaterniond q(pose.R);
  io("rotation_xyzw", std::array{q.x(), q.y(), q.z(), q.w()});
  io("translation_m", ListOf(pose.p));
}

void Describe(JsonWriter& io, Alignment& alignment) {
  io("kind", alignment.kind);
  io.Inline(alignment.T_reference_estimate);
  io("scale", alignment.scale);
}

void Describe(auto& io, EnsembleSummary& summary) {
  io.Required("nees_orientation", summary.nees_orientation);
  io("nees_position", summary.nees_position);
  io.Required("nees_pose", summary.nees_pose);
  io.Required("rms_orientation_deg", summary.rms_orientation_deg);
  io.Required("rms_position_m", summary.rms_position_m);
}

void Describe(auto& io, EnsemblePoint& point) {
  io("t_s", point.t_s);
  io.Inline(point.over_runs);
}

void Describe(auto& io, FailedRun& failure) {
  io("run", failure.run);
  io("after_s", failure.t_s);
  io("reason", failure.reason);
}

void Describe(auto& io, NeesBand& band) {
  io("low", band.low);
  io("high", band.high);
}

void Describe(auto& io, FilterEnsemble& filter) {
  io.Required("filter", filter.filter);
  io("batch", filter.is_batch);
  io.Required("overall", filter.overall);
  io("first_quarter", filter.first_quarter);
  io("last_quarter", filter.last_quarter);
  io("failures", filter.failures);
  io("per_run", filter.per_run);
  io("over_time", filter.over_time);
}

void Describe(auto& io, MonteCarloReport& report) {
  io.Inline(report.provenance);
  io("scenario", report.result.scenario);
  io("scenario_fingerprint", report.scenario_fingerprint);
  io("runs", report.result.runs);
  io("duration_s", report.result.duration_s);
  io("seed", report.result.seed);
  io("settings", report.settings);
  io("nees_orientation_band", report.result.orientation_band);
  io("nees_pose_band", report.result.pose_band);
  io.Required("filters", report.result.filters);
  DescribePoints(io, "path_m", report.result.path_m);
  DescribePoints(io, "landmarks_m", report.result.landmarks_m);
  io("timing", report.timing);
}

void Describe(JsonWriter& io, FilterAudit& audit) {
  io("filter", audit.filter);
  io("deterministic_shift_m", audit.deterministic.position_m);
  io("deterministic_shift_deg", audit.deterministic.rotation_deg);
  io("stochastic_shift_m", audit.stochastic.position_m);
  io("stochastic_shift_deg", audit.stochastic.rotation_deg);
  io("unobservable_leak", audit.unobservable_leak);
  io("poses", audit.poses);
  io("reach_m", audit.reach_m);
  io("too_little_motion", audit.has_too_little_motion());
  io("failure", audit.failure.empty() ? std::nullopt : std::optional(audit.failure));
}

std::string EvalJson(const EvalReport& report) {
  const Evaluation& evaluation = report.evaluation;
  JsonWriter writer = JsonWriter::Document("eval");
  writer.Inline(report.provenance);
  writer("reference", report.reference);
  writer("estimate", report.estimate);
  writer("scoring", report.options);
  writer("body_transform", report.body_transform);
  writer.Inline(evaluation.metrics);
  writer("largest_error_after_s", report.largest_error_after_s());
  writer("alignment", evaluation.alignment);
  writer("time_offset_s", evaluation.time_offset_s);
  writer("overlap", evaluation.overlap);
  writer("warnings", evaluation.warnings);
  return writer.Text();
}

std::string MonteCarloJson(const MonteCarloReport& report) {
  JsonWriter writer = JsonWriter::Document("montecarlo");
  writer.Inline(report);
  return writer.Text();
}

MonteCarloReport MonteCarloReportFrom(const Json& document, const std::string& source) {
  MonteCarloReport report;
  JsonReader(document, source, "montecarlo").Inline(report);
  return report;
}

std::string AuditJson(const AuditReport& report) {
  const AuditResult& audit = report.result;
  JsonWriter writer = JsonWriter::Document("audit");
  writer.Inline(report.provenance);
  writer("sequence", audit.sequence);
  writer("settings", report.settings);
  writer("yaw_rad", audit.yaw_rad);
  writer("translation_m", ListOf(audit.translation_m));
  writer("yaw_sigma_rad", audit.yaw_sigma_rad);
  writer("position_sigma_m", audit.position_sigma_m);
  writer("tolerance_m", AuditResult::kToleranceM);
  writer("filters", audit.filters);
  writer("warnings", audit.warnings);
  return writer.Text();
}

}  // namespace rivio
