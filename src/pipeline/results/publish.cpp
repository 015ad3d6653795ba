#include "pipeline/results/publish.h"

#include <array>
#include <map>
#include <utility>

#include "common/files/own_files.h"
#include "comparison/verdicts/seed_agreement.h"
#include "pipeline/results/result_paths.h"
#include "report/json/report_files.h"
#include "report/scoreboards.h"
#include "rivio/dataset/tracks_file.h"

namespace rivio {
namespace {

namespace fs = std::filesystem;

/// What WriteRunOutputs puts beside the report and the page, and how each begins.
constexpr std::array<std::pair<const char*, const char*>, 5> kOtherPagesOfRuns = {{
    {kPlotsFileName, R"("kind": "plots")"},
    {"comparison.json", R"("kind": "comparison")"},
    {"comparison.md", "## Filter comparison"},
    {"comparison.csv", "scope,sequence,variant,filter"},
    {"comparison.tex", "% APE and RPE are RMSE"},
}};

Manifest RecogniseReport(const fs::path& folder) {
  Manifest found;
  const auto add_if_marked = [&](const std::string& file, std::string_view mark) {
    if (BearsMark(folder / file, mark)) found.Add(folder, file);
  };
  for (const char* kind : {"run", "montecarlo", "stress", "history"})
    add_if_marked(kReportFileName, JsonMark(kind));
  if (found.files.empty()) return found;
  found.holdings = {kUnknownHoldings};
  add_if_marked(kPageFileName, kPageMark);
  for (const auto& [file, mark] : kOtherPagesOfRuns) add_if_marked(file, mark);
  const RunReport report = ReadEarlierReport(folder, Plots::kWith).value_or(RunReport());
  for (const SequenceRecord& sequence : report.sequences)
    ForEachFrame(sequence.plot, [&](const SampleFrame& frame) { found.Add(folder, frame.file); });
  RunPaths paths;
  for (const RunRecord& run : report.runs) {
    ForEachRunFile(run, [&](const std::string& file) {
      found.Add(folder, file);
      found.named.insert(file);
    });
    add_if_marked(paths.Tracks(run), kTracksHeader);  // Not every report names them.
  }
  return found;
}

/// A run is the same whatever the settings and the build: doing it again is meant to replace it.
std::set<std::string> HoldingsOf(const RunReport& report) {
  Fingerprint scoring;
  for (const auto& [key, value] : report.scoring)
    scoring.AddText(key).AddText(FormatSetting(value));
  std::map<std::string, std::string> recordings;
  for (const SequenceRecord& sequence : report.sequences)
    recordings[sequence.name] = sequence.fingerprints.recording;
  std::set<std::string> holdings;
  for (const RunRecord& run : report.runs) {
    if (run.status == RunStatus::kError) continue;
    Fingerprint identity;
    identity.AddText(scoring.Hex()).AddText(run.sequence).AddText(recordings[run.sequence]);
    identity.AddText(run.variant)
        .AddText(run.filter)
        .AddText(run.seed ? std::to_string(*run.seed) : "");
    holdings.insert("run " + identity.Hex());
    if (run.status == RunStatus::kOk) holdings.insert("success " + identity.Hex());
    if (!run.tracks_file.empty()) holdings.insert("tracks " + identity.Hex());
  }
  return holdings;
}

void AddFindings(RunReport& report) {
  const Scoreboard board = ScoreboardOf(report);
  for (SequenceRecord& sequence : report.sequences)
    sequence.findings = SeedDisagreements(board, sequence.name);
}

/// Gives the runs their final paths, and stages each file there. Returns those paths.
std::set<std::string> StageRunFiles(RunReport& report, ResultFolder& folder) {
  const fs::path staging = folder.Staging();
  std::set<std::string> staged;
  const auto stage = [&](std::string& path, const std::string& final_path) {
    if (path.empty()) return;
    if (staged.insert(final_path).second) LinkOrCopy(folder.path() / path, staging / final_path);
    path = final_path;
  };
  RunPaths paths;
  for (RunRecord& run : report.runs) {
    stage(run.trajectory, paths.Trajectory(run));
    stage(run.poses_csv, paths.PoseCsv(run));
    stage(run.tracks_file, paths.Tracks(run));
    stage(run.log, paths.Log(run));
    if (!run.map) continue;
    for (auto& [name, path] : run.map->files) stage(path, paths.MapFile(run, name));
  }
  return staged;
}

}  // namespace

const ResultKind kReportResult = {"report", kReportFileName, RecogniseReport};

void RequireFreePages(const ResultFolder& folder, bool of_runs) {
  folder.RequireFree(kPageFileName);
  if (!of_runs) return;
  for (const auto& [file, mark] : kOtherPagesOfRuns) folder.RequireFree(file);
}

BatchResult PublishRuns(RunReport report, ResultFolder& folder) {
  AddFindings(report);
  // Files cannot change together with the report that names them, so while they change it names
  // their twins in the store.
  folder.SetStandIn([&report](const TextSink& sink) { WriteRunReport(report, sink); });
  Manifest result = {{}, StageRunFiles(report, folder), HoldingsOf(report)};
  WriteRunOutputs(folder.Staging(), report);
  fs::path kept = folder.Publish(std::move(result));
  return {std::move(report), true, std::move(kept)};
}

fs::path PublishStudy(const std::string& json, const std::string& page,
                      std::set<std::string> holdings, ResultFolder& folder) {
  WriteFileAtomically(folder.Staging() / kPageFileName, page);
  WriteFileAtomically(folder.Staging() / kReportFileName, json);
  folder.SetStandIn(WriterOf(json));
  return folder.Publish({{}, {}, std::move(holdings)});
}

bool HoldsCompleteResult(const fs::path& folder) {
  if (!fs::exists(folder / kReportFileName)) return false;
  const std::optional<RunReport> report = ReadEarlierReport(folder);
  return !report || report->complete;
}

std::optional<RunReport> ReadEarlierReport(const fs::path& folder, Plots plots) {
  try {
    return ReadRunReport(folder / kReportFileName, plots);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace rivio
