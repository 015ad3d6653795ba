#include <fmt/format.h>

#include "commands/batch_output.h"
#include "common/text/display.h"
#include "console.h"
#include "flags/shared_flags.h"
#include "pipeline/studies/stress.h"
#include "signals.h"

namespace rivio::cli {
namespace {

constexpr Usage kStressUsage = {
    .synopsis = "rivio stress DATASET --out DIR [options]",
    .description =
        "Makes a recording harder in one way at a time, and says from what level the filters\n"
        "differ. Every filter gets the same random draws, and is set against the first.\n"
        "Runs that fail are part of the result, and do not change the exit status.",
    .example =
        "rivio stress euroc/MH_05_difficult --out stress\n"
        "rivio stress flight.bag --reference smoother --filter ri-msckf,eq-msckf --out stress\n"
        "rivio stress euroc/V2_01_easy --hardship imu_noise=0.5,1,2 --repeats 30 --out stress"};

PerturbationChoice ParsePerturbationChoice(const std::string& text) {
  if (text.find('=') == std::string::npos) return {text};
  Assignment levels = ParseAssignment(text, "--hardship");
  return {std::move(levels.key), std::move(levels.values)};
}

}  // namespace

ExitCode StressCommand(Arguments arguments) {
  constexpr int kFewestRepeats = 3;
  constexpr int kMostStressRepeats = 1000;
  RunRequest request;
  request.repeats = kUsualStressRepeats;
  std::vector<PerturbationChoice> hardships;
  DatasetFlags dataset;
  SettingsFlags settings;
  CommandLine line(kStressUsage);
  line.Positional("DATASET", request.datasets.emplace_back());
  line.Required("out", "DIR", request.out, "the folder for report.json and report.html");
  AddFilterFlag(line, request.filters);
  AddReferenceFlag(line, request.reference);
  line.Repeatable(
      "hardship", "NAME[=LEVELS]",
      fmt::format("raise only this one, at its usual levels or at those of a list: {}",
                  fmt::join(PerturbationNames(), ", ")),
      [&](const std::string& text) { hardships.push_back(ParsePerturbationChoice(text)); });
  line.Option("seed", "N", request.first_seed, "of the tracks, and of the first draws; default: 0");
  line.Bounded("repeats", "N", request.repeats, kFewestRepeats, kMostStressRepeats,
               fmt::format("seeds at each level; default: {}", kUsualStressRepeats));
  line.Option("label", "TEXT", request.label, "a name for this report");
  AddDataKindFlag(line, request.data_kind);
  AddThreadsFlag(line, request.threads);
  SystemFlags systems;
  systems.AddTo(line, /*with_files=*/false);
  dataset.AddTo(line);
  settings.AddTo(line);
  settings.AddRecordingFlagsTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;
  systems.Apply(request);
  request.input = dataset.options;
  request.ground_truth_file = dataset.ground_truth_file;
  request.assignments = settings.Assignments();

  ProgressDisplay display;
  RunObserver observer;
  observer.progress = [&](double done, std::string_view activity) {
    display.Update(done, activity);
  };
  // Another system's programs must be ended with this one.
  if (!request.externals.empty()) observer.stop = &StopRequestOnSignals();
  const auto [report, earlier_result] = RunStress(request, hardships, observer);
  display.Clear();
  WarnOfKeptResult(earlier_result);

  for (const std::string& warning : report.sequence.warnings) Warn(warning);
  for (const StressLadder& ladder : report.study.ladders)
    Print(TableText(StressTable(report.study, ladder, /*with_changes=*/false)));
  for (const Statement& statement : StressStatements(report.study))
    Print(PlainText(statement.Text()) + '\n');
  Print(fmt::format("\n{}\n", StressMethodNote(report)));
  PrintPlacesOfReport(request.out);
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
