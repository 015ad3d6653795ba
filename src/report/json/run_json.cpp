#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "common/text/strings.h"
#include "report/json/facts_json.h"
#include "report/json/metrics_json.h"
#include "report/json/plots_json.h"
#include "report/json/report_files.h"
#include "rivio/common/error.h"
#include "rivio/report/run_output.h"

namespace rivio {

template <>
inline constexpr int kEnumSize<HealthVerdict> = 2;

void Describe(auto& io, AdaptationRecord& adaptation) {
  io.Required("what", adaptation.what);
  io("given", adaptation.given);
  io("used", adaptation.used);
  io("sigma", adaptation.sigma);
}

void Describe(auto& io, SequenceRecord& sequence) {
  io.Required("name", sequence.name);
  io("data", sequence.data);
  io("cameras", sequence.cameras);
  io("frames", sequence.frames);
  io("duration_s", sequence.duration_s);
  io("ground_truth_source", sequence.ground_truth_source);
  io("fingerprints", sequence.fingerprints);
  io("adaptations", sequence.adaptations);
  io("warnings", sequence.warnings);
  io("reference_corrections", sequence.reference_corrections);
  io("findings", sequence.findings);
  io.Plot(sequence.plot);
}

void Describe(auto& io, RunFailure& failure) {
  io("reason", failure.reason);
  io("after_s", failure.after_s);
}

void Describe(auto& io, InitialisationRecord& initialisation) {
  io("method", initialisation.method);
  io("after_s", initialisation.after_s);
  io("look_ahead_s", initialisation.look_ahead_s);
}

void Describe(auto& io, TrackStatistics& tracks) {
  io("frames", tracks.frames);
  io("tracks", tracks.tracks);
  io("mean_per_frame", tracks.mean_per_frame);
  io("min_per_frame", tracks.min_per_frame);
  io("mean_length_frames", tracks.mean_length_frames);
  io("stereo_share", tracks.stereo_share);
}

void Describe(auto& io, FilterCountRecord& counts) {
  io("features_used", counts.features_used);
  io("features_rejected", counts.features_rejected);
  io("landmarks_added", counts.landmarks_added);
  io("standstill_frames", counts.standstill_frames);
}

void Describe(auto& io, CameraCalibrationRecord& camera) {
  io("rotation_i_c_xyzw", camera.rotation_i_c_xyzw);
  io("rotation_sigma_deg", camera.rotation_sigma_deg);
  io("position_i_c_m", camera.position_i_c_m);
  io("position_sigma_m", camera.position_sigma_m);
  io("intrinsics", camera.intrinsics);
  io("intrinsics_sigma", camera.intrinsics_sigma);
  io("readout_s", camera.readout_s);
  io("readout_sigma_s", camera.readout_sigma_s);
}

void Describe(auto& io, CalibrationRecord& calibration) {
  io("cameras", calibration.cameras);
  io("time_offset_s", calibration.time_offset_s);
  io("time_offset_sigma_s", calibration.time_offset_sigma_s);
}

void Describe(auto& io, HealthRecord& health) {
  io.Required("verdict", health.verdict);
  io("reasons", health.reasons);
  io("expected_error_m", health.expected_error_m);
  io("path_radius_m", health.path_radius_m);
}

void Describe(auto& io, BreakRecord& gap) {
  io("after_s", gap.after_s);
  io("resumed_after_s", gap.resumed_after_s);
  io("reason", gap.reason);
}

void Describe(auto& io, InnovationRecord& innovations) {
  io("normalised_squared", innovations.normalised_squared);
  io("lag_correlation", innovations.lag_correlation);
  io("rejected_share", innovations.rejected_share);
}

void Describe(auto& io, LoopRecord& loop) {
  io("earlier_s", loop.earlier_s);
  io("later_s", loop.later_s);
  io("matches", loop.matches);
  io("error_m", loop.error_m);
}

void Describe(auto& io, MapRecord& map) {
  io("keyframes", map.keyframes);
  io("landmarks", map.landmarks);
  io("sought_loops", map.sought_loops);
  io("loops", map.loops);
  io("files", map.files);
}

void Describe(auto& io, RunMetrics& metrics) {
  io.Inline(metrics.se3);
  io("ape_posyaw", metrics.posyaw_ape);
  io("ape_sim3", metrics.sim3_ape);
  io("ape_origin", metrics.origin_ape);
  io("largest_error_after_s", metrics.largest_error_after_s);
  io("nees", metrics.nees);
  io("nees_adjusted", metrics.nees_adjusted);
  io("overlap", metrics.overlap);
  io("scored_share", metrics.scored_share);
  io("shape_error_percent", metrics.shape_error_percent);
}

void Describe(auto& io, RunRecord& run) {
  io.Required("sequence", run.sequence);
  io("variant", run.variant);
  io.Required("filter", run.filter);
  io("seed", run.seed);
  io("confirmation", run.confirmation);
  io("external", run.external);
  io("source_file", run.source_file);
  io("causal", run.causal);
  io("latency_s", run.latency_s);
  io("reference", run.reference);
  io.Required("status", run.status);
  io("failure", run.failure);
  io("health", run.health);
  io("breaks", run.breaks);
  io("poses", run.poses);
  io.Required("coverage", run.coverage);
  io("trajectory", run.trajectory);
  io("poses_csv", run.poses_csv);
  io("tracks_file", run.tracks_file);
  io("log", run.log);
  io("metrics", run.metrics);
  io("initialisation", run.initialisation);
  io("tracks", run.tracks);
  io("counts", run.counts);
  io("innovations", run.innovations);
  io("calibration", run.calibration);
  io("map", run.map);
  io("conventions", run.conventions);
  io("warnings", run.warnings);
  io("key", run.key);
  io.Plot(run.plot);
}

void Describe(auto& io, ProgramUsage& usage) {
  io("wall_s", usage.wall_s);
  io("cpu_s", usage.cpu_s);
  io("peak_memory_mb", usage.peak_memory_mb);
}

void Describe(auto& io, Shard& shard) {
  io.Required("index", shard.index);
  io.Required("count", shard.count);
  io("sweep", shard.sweep);
}

void DescribeReport(auto& io, auto& report, auto& runs) {
  io.Inline(report.provenance);
  io("complete", report.complete);
  io("shard", report.shard);
  io("settings", report.settings);
  io("given_settings", report.given);
  io("looks", report.looks);
  io("scoring", report.scoring);
  io("variants", report.variants);
  io("sequences", report.sequences);
  io.Required("runs", runs);
  io("warnings", report.warnings);
}

namespace {

/// Times are stored apart from their runs, so each entry says whose it is.
struct TimedRun {
  std::string sequence;
  std::string variant;
  std::string filter;
  std::optional<uint64_t> seed;
  RunTiming timing;
};

struct ReportTiming {
  ProcessTiming process;
  std::vector<TimedRun> runs;
};

void Describe(auto& io, TimedRun& run) {
  io("sequence", run.sequence);
  io("variant", run.variant);
  io("filter", run.filter);
  io("seed", run.seed);
  io("stages_s", run.timing.stages_s);
  io("program", run.timing.program);
}

void Describe(auto& io, ReportTiming& timing) {
  io.Inline(timing.process);
  io("runs", timing.runs);
}

JsonWriter DocumentOf(const RunReport& report, const std::vector<RunRecord>& runs, Plots plots) {
  ReportTiming timing{report.timing, {}};
  for (const RunRecord& run : report.runs) {
    timing.runs.push_back({run.sequence, run.variant, run.filter, run.seed, run.timing});
  }
  JsonWriter writer = JsonWriter::Document("run", plots);
  DescribeReport(writer, report, runs);
  writer("timing", timing);
  return writer;
}

}  // namespace

void WriteRunReport(const RunReport& report, const TextSink& sink) {
  // Only a key of the top level follows a line break so closely.
  constexpr std::string_view kBeforeRuns = "\n  \"runs\": [";
  const std::string frame = DocumentOf(report, {}, Plots::kWithout).Text();
  const size_t gap = frame.find(kBeforeRuns) + kBeforeRuns.size();
  sink(std::string_view(frame).substr(0, gap));
  for (const RunRecord& run : report.runs) {
    JsonWriter writer = JsonWriter::Fragment();
    writer.Inline(run);
    std::string text = '\n' + writer.Text();
    text.pop_back();
    ReplaceAll(text, "\n", "\n    ");
    sink(text);
    sink(&run == &report.runs.back() ? "\n  " : ",");
  }
  sink(std::string_view(frame).substr(gap));
}

std::string RunReportJson(const RunReport& report, Plots plots) {
  return DocumentOf(report, report.runs, plots)
      .Text(plots == Plots::kWith ? JsonLayout::kOneLine : JsonLayout::kIndented);
}

RunReport RunReportFrom(const Json& document, const std::string& source) {
  const JsonReader reader(document, source, "run");
  RunReport report;
  DescribeReport(reader, report, report.runs);
  ReportTiming timing;
  reader("timing", timing);
  report.timing = timing.process;
  std::map<std::string, RunTiming> times;
  for (const TimedRun& run : timing.runs) times[IdentityOf(run)] = run.timing;
  for (RunRecord& run : report.runs) {
    run.timing = times[IdentityOf(run)];
    // Where no latency was measured, `causal` said only that the run was not the smoother's.
    run.causal = run.causal && run.latency_s;
  }
  return report;
}

RunReport ParseRunReport(std::string_view json, const std::string& source) {
  return RunReportFrom(ParseJson(json, source), source);
}

std::filesystem::path LocateReport(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return path;
  if (!std::filesystem::exists(path / kReportFileName, error) && !error) {
    throw InputError(fmt::format("{}: holds no {}. Name the folder that was given to --out.",
                                 path.string(), kReportFileName));
  }
  return path / kReportFileName;
}

RunReport ReadRunReport(const std::filesystem::path& path, Plots plots) {
  const std::filesystem::path file = LocateReport(path);
  RunReport report = RunReportFrom(ReadJsonFile(file), file.string());
  if (plots == Plots::kWith) TryAttachPlots(file.parent_path() / kPlotsFileName, report);
  return report;
}

}  // namespace rivio
