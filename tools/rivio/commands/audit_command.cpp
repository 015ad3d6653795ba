#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "comparison/notices.h"
#include "console.h"
#include "flags/command_line.h"
#include "flags/shared_flags.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/reference/ground_truth_start.h"
#include "pipeline/reference/reference_preparation.h"
#include "pipeline/stages/perturbations.h"
#include "pipeline/stages/prepare.h"
#include "pipeline/studies/audit.h"
#include "pipeline/tracking/tracking.h"
#include "report/study_reports.h"
#include "report/tables/table.h"

namespace rivio::cli {
namespace {

FilterStart AuditStartAtTruth(const dataset::Recording& recording, const DatasetFlags& flags,
                              const Settings& settings, const SequenceData& data) {
  std::optional<GroundTruth> truth =
      LoadGroundTruth(recording, flags.Options(settings), flags.ground_truth_file);
  if (truth) {
    PrepareReference(data, flags.options, settings.adapt, *truth);
    return StartFromGroundTruth(*truth, data, settings.estimator.online);
  }
  throw InputError(fmt::format(
      "{} has no ground truth to start from. Give --groundtruth FILE, or use --init auto.",
      data.name));
}

std::string FormatShift(const TrajectoryShift& shift, const FilterAudit& audit) {
  std::string_view verdict = "invariant";
  if (audit.has_too_little_motion()) verdict = "cannot tell";
  if (!(shift.position_m <= AuditResult::kToleranceM)) verdict = "MOVES";
  return fmt::format("{:.1e} m  {:.1e} deg  {}", shift.position_m, shift.rotation_deg, verdict);
}

std::string FormatAudit(const AuditResult& result) {
  constexpr std::string_view kRow = "{:<11} {:<36} {:<36} {}\n";
  std::string text = fmt::format(
      "Largest change in the trajectory on {} (invariant: at most {:g} m)\n"
      "  deterministic: the start yawed by {:g} rad and moved by {:.0f} m, undone afterwards\n"
      "  stochastic:    {:g} rad of yaw and {:g} m of position added to the start's uncertainty\n"
      "  leak:          the largest relative size of H Phi ... Phi N, which should be zero\n\n",
      result.sequence, AuditResult::kToleranceM, result.yaw_rad, result.translation_m.norm(),
      result.yaw_sigma_rad, result.position_sigma_m);
  text += fmt::format(kRow, "filter", "deterministic", "stochastic", "leak");
  for (const FilterAudit& audit : result.filters) {
    text += fmt::format(kRow, audit.filter, FormatShift(audit.deterministic, audit),
                        FormatShift(audit.stochastic, audit),
                        fmt::format("{:.1e}{}", audit.unobservable_leak,
                                    audit.failure.empty() ? "" : "  DIVERGED"));
  }
  if (std::ranges::any_of(result.filters, &FilterAudit::has_too_little_motion)) {
    text += fmt::format(
        "\nThere is too little motion to tell: the rig stayed within {:g} m of its start.\n",
        FilterAudit::kLeastReachM);
  }
  return text;
}

}  // namespace

ExitCode AuditCommand(Arguments arguments) {
  CommandLine line(
      {"rivio audit DATASET [options]",
       "Checks on your data that a filter ignores what it cannot observe: the yaw and "
       "position of its start,\nand how unsure it is of them. The conventional filters "
       "are expected to fail the second check,\nso the exit status is 1 only if a run "
       "fails.",
       "rivio audit MH_05_difficult\n"
       "rivio audit MH_05_difficult --profile paper --filter ekf,ri-ekf --json -"});
  std::filesystem::path dataset;
  std::filesystem::path json;
  std::vector<std::string> filter_names = {"msckf", "ri-msckf"};
  uint64_t seed = 0;
  int threads = 1;
  DatasetFlags dataset_flags;
  SettingsFlags settings_flags;
  line.Positional("DATASET", dataset);
  line.Option("json", "FILE|-", json, "also write JSON; - prints it instead of the table");
  AddFilterFlag(line, filter_names);
  line.Option("seed", "N", seed, "the front-end's arbitrary choices; default: 0");
  AddThreadsFlag(line, threads);
  dataset_flags.AddTo(line);
  settings_flags.AddTo(line);
  settings_flags.AddRecordingFlagsTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;

  const std::vector<FilterKind> filters = FindFilters(filter_names);
  if (std::ranges::any_of(filters, IsBatch))
    throw InputError(
        "--filter: an audit tests how a filter linearises, so leave the smoother out.");
  const Settings settings = ResolveSettings(settings_flags.Assignments());
  const SequenceSource source = FindOneSequence({dataset}, "an audit");
  const SequenceOptions options = dataset_flags.Options(settings);
  if (json != "-") RequireOutsideDatasets("--json", json, {&dataset, 1}, {&source, 1});
  RequireOutput(json, JsonMark("audit"), InputFilesOf(options, dataset_flags.ground_truth_file));
  const auto recording = dataset::OpenRecording(source, options);
  const Sequence sequence = PrepareSequence(*recording, source.name, options, settings);
  const SequenceData& data = sequence.data();
  std::optional<FilterStart> true_start;
  if (settings.init == InitChoice::kGroundTruth) {
    true_start = AuditStartAtTruth(*recording, dataset_flags, settings, data);
  }
  std::optional<AtomicFile> json_file;  // Opened early, so that a bad place costs no work.
  if (!json.empty() && json != "-") json_file.emplace(json);

  ProgressDisplay progress;
  TrackedSequence tracked = TrackSequence(sequence, settings, seed, threads,
                                          [&](double done) { progress.Update(done, "tracking"); });
  progress.Clear();
  std::vector<std::string> warnings;
  for (const Warnings* problems : {&data.warnings, &std::as_const(tracked.warnings)}) {
    for (const Problem& problem : *problems) Warn(warnings.emplace_back(problem.Text()));
  }
  Perturbations perturbations(
      settings.hardship, seed,
      RequireStart(UnstartedInput(sequence, settings), tracked.frames, true_start).input);
  for (TrackedFrame& frame : tracked.frames) frame = perturbations.Apply(frame);
  const EstimatorInput& hard = perturbations.input();

  AuditReport report;
  report.settings = ValuesOf(settings);
  if (const auto notice = PerturbationNotice(report.settings)) Warn(warnings.emplace_back(*notice));
  report.result = AuditFilters(
      filters, {hard.rig, hard.options, hard.start, hard.imu, tracked.frames}, threads);
  report.result.sequence = data.name;
  report.result.warnings = std::move(warnings);
  if (json_file) {
    json_file->Write(AuditJson(report));
    json_file->Commit();
  }
  PrintVerbatim(json == "-" ? AuditJson(report) : WrapForTerminal(FormatAudit(report.result)));

  ExitCode code = ExitCode::kSuccess;
  for (const FilterAudit& audit : report.result.filters) {
    if (audit.failure.empty()) continue;
    Warn(audit.filter + ": " + audit.failure);
    code = ExitCode::kFailure;
  }
  return code;
}

}  // namespace rivio::cli
