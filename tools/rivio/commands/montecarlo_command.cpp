#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "common/fingerprint.h"
#include "common/text/display.h"
#include "comparison/notices.h"
#include "console.h"
#include "flags/command_line.h"
#include "flags/scenario_flags.h"
#include "flags/shared_flags.h"
#include "pipeline/results/publish.h"
#include "report/scoreboards.h"
#include "report/study_reports.h"
#include "report/tables/comparison_export.h"
#include "report/tables/ensemble_statements.h"
#include "report/tables/table.h"
#include "rivio/dataset/trajectory_file.h"
#include "rivio/pipeline/monte_carlo.h"

namespace rivio::cli {
namespace {

Settings MonteCarloSettings(const SettingsFlags& flags, const Scenario& scenario) {
  std::vector<Assignment> assignments = flags.Assignments();
  assignments.insert(assignments.begin(), {"profile", {"paper"}, "the default"});
  return ResolveSettings(assignments,
                         [&](Profile profile) { return SimulationSettings(profile, scenario); });
}

/// There are no images and no files, so the front-end's and the dataset's settings have no effect.
SettingValues MonteCarloSettingValues(const Settings& settings) {
  SettingValues values = ValuesOf(settings);
  std::erase_if(values, [](const auto& entry) {
    return entry.first.starts_with("frontend.") || entry.first.starts_with("dataset.");
  });
  values["init"] = std::string("groundtruth");
  return values;
}

std::string FormatEnsembleRows(const MonteCarloResult& result, std::string_view title,
                               std::optional<EnsembleSummary> FilterEnsemble::*period) {
  ReportTable table{"",
                    {{std::string(title)},
                     {"NEES orientation"},
                     {"NEES position"},
                     {"NEES pose"},
                     {"RMS (deg)"},
                     {"RMS (m)"}},
                    {}};
  for (const FilterEnsemble& filter : result.filters) {
    CellRow& row = table.rows.emplace_back(CellRow{TableCell(
        MethodOf(filter).Label(),
        filter.failures.empty() ? "" : fmt::format("({} diverged)", filter.failures.size()))});
    if (const std::optional<EnsembleSummary>& summary = filter.*period) {
      for (const double nees :
           {summary->nees_orientation, summary->nees_position.value_or(NAN), summary->nees_pose})
        row.emplace_back(fmt::format("{:.2f}", nees));
      for (const double rms : {summary->rms_orientation_deg, summary->rms_position_m})
        row.emplace_back(fmt::format("{:.3f}", rms));
    }
    row.resize(table.header.size(), {"-"});
  }
  return TableText(table);
}

std::string FormatMonteCarlo(const MonteCarloResult& result) {
  std::string text =
      fmt::format("{} of {:g} s, scenario {}\n\n", CountOf(result.runs, "simulated run"),
                  result.duration_s, result.scenario) +
      FormatEnsembleRows(result, "Whole run", &FilterEnsemble::overall) +
      FormatEnsembleRows(result, "Last quarter", &FilterEnsemble::last_quarter);
  for (const Statement& statement : ConsistencyStatements(result))
    text +=
        statement.claim + (statement.evidence.empty() ? "" : "\n  " + statement.evidence) + "\n";
  return text;
}

std::set<std::string> HoldingsOf(const MonteCarloReport& report) {
  std::set<std::string> holdings;
  for (const FilterEnsemble& filter : report.result.filters) {
    for (int run = 0; run < report.result.runs; ++run)
      holdings.insert(fmt::format("simulation {} {} {} {}", report.scenario_fingerprint,
                                  filter.filter, report.result.seed, run));
  }
  return holdings;
}

ExitCode ReportDivergedRuns(const MonteCarloResult& result) {
  ExitCode code = ExitCode::kSuccess;
  for (const FilterEnsemble& filter : result.filters) {
    if (filter.failures.empty()) continue;
    const FailedRun& first = filter.failures.front();
    Warn(fmt::format("{} diverged in {} of {} runs, first in run {} after {:.2f} s: {}",
                     filter.filter, filter.failures.size(), result.runs, first.run, first.t_s,
                     first.reason));
    code = ExitCode::kFailure;
  }
  return code;
}

}  // namespace

ExitCode MonteCarloCommand(Arguments arguments) {
  const auto began = std::chrono::steady_clock::now();
  CommandLine line({"rivio montecarlo --out DIR [options]",
                    "Runs filters on many noisy simulations of one path, started at the truth, and "
                    "reports\nRMS error and NEES. By default it is the paper's experiment, on the "
                    "paper profile.",
                    "rivio montecarlo --out mc\n"
                    "rivio montecarlo --out mc --runs 10 --duration 60 --profile default"});
  std::filesystem::path out;
  std::optional<int> runs;
  std::vector<std::string> filters = {"msckf", "ri-msckf"};
  std::string label;
  MonteCarloOptions options;
  ScenarioFlags flags;
  flags.scenario = "paper";
  SettingsFlags settings_flags;
  line.Required("out", "DIR", out, "the folder for report.json and report.html");
  line.Bounded("runs", "N", runs, 1, Scenario::kMaxRuns, "default: the scenario's");
  AddFilterFlag(line, filters);
  flags.AddTo(line);
  line.Option("label", "TEXT", label, "a name for this report");
  AddThreadsFlag(line, options.threads);
  settings_flags.AddTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;

  options.filters = FindFilters(filters);
  ScenarioWithPath loaded = flags.Load();
  loaded.scenario.runs = runs.value_or(loaded.scenario.runs);
  options.settings = MonteCarloSettings(settings_flags, loaded.scenario);
  options.seed = flags.seed;
  const Simulator simulator(loaded.scenario, loaded.path);
  flags.WarnIfCutShort(simulator.scenario());
  ResultFolder folder(out, kReportResult);
  folder.Protect(flags.Files());
  RequireFreePages(folder, /*of_runs=*/false);

  ProgressDisplay progress;
  options.progress = [&](double done) { progress.Update(done, "simulating"); };
  MonteCarloReport report;
  report.result = RunMonteCarlo(simulator, options);
  progress.Clear();
  report.provenance = ThisBuild(label);
  report.settings = MonteCarloSettingValues(options.settings);
  report.scenario_fingerprint = Fingerprint()
                                    .AddText(loaded.scenario.canonical_text)
                                    .AddText(FingerprintOf(loaded.path))
                                    .AddInteger(static_cast<int64_t>(simulator.frame_count()))
                                    .Hex();
  if (const std::optional<std::string> notice = PerturbationNotice(report.settings)) Warn(*notice);
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - began;
  report.timing = MeasureProcess(wall.count(), options.threads);
  WarnOfKeptResult(
      PublishStudy(MonteCarloJson(report), MonteCarloPage(report), HoldingsOf(report), folder));
  Print(FormatMonteCarlo(report.result) + '\n' +
        VerdictsText(CompareMethods(ScoreboardOf(report))));
  PrintVerbatim(fmt::format("Report: {}\n", (out / "report.html").string()));
  return ReportDivergedRuns(report.result);
}

}  // namespace rivio::cli
