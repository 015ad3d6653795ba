#pragma once

#include <map>
#include <string>
#include <string_view>

#include "rivio/report/run_report.h"

namespace rivio {

// Paths within a result folder.

inline constexpr std::string_view kTrajectoriesFolder = "trajectories";
inline constexpr std::string_view kPosesFolder = "poses";
inline constexpr std::string_view kMapsFolder = "maps";
inline constexpr std::string_view kTracksFolder = "tracks";
inline constexpr std::string_view kLogsFolder = "logs";

/// One harmless path component for any text. Different texts get different ones.
std::string SafeFileName(std::string_view text);

/// Gives names that differ even on a disk that ignores case. The first to ask keeps the plain one.
class FileNames {
 public:
  std::string Of(const std::string& text);

 private:
  std::map<std::string, std::string> first_texts_;  ///< By their names in lower case.
};

/// The paths of the files of a report's runs. Ask in the order of the report.
class RunPaths {
 public:
  std::string Trajectory(const RunRecord& run) { return Stem(kTrajectoriesFolder, run) + ".tum"; }
  std::string PoseCsv(const RunRecord& run) { return Stem(kPosesFolder, run) + ".csv"; }
  std::string Log(const RunRecord& run) { return Stem(kLogsFolder, run) + ".log"; }
  std::string MapFile(const RunRecord& run, std::string_view name);
  std::string Tracks(const RunRecord& run);

 private:
  std::string Folder(std::string_view top, const RunRecord& run);
  std::string Stem(std::string_view top, const RunRecord& run);

  FileNames sequences_;
  FileNames variants_;
  FileNames filters_;
};

/// Calls `visit(path)` for each file that a run's record names.
template <typename Run, typename Visit>
void ForEachRunFile(Run& run, Visit visit) {
  for (auto* path : {&run.trajectory, &run.poses_csv, &run.tracks_file, &run.log}) {
    if (!path->empty()) visit(*path);
  }
  if (!run.map) return;
  for (auto& [name, path] : run.map->files) visit(path);
}

}  // namespace rivio
