#pragma once

#include <string>
#include <string_view>

#include "rivio/report/run_report.h"

namespace rivio {

// Paths within a result folder.

inline constexpr std::string_view kResultReport = "report.json";
inline constexpr std::string_view kStoreFolder = ".rivio";
inline constexpr std::string_view kTrajectoriesFolder = "trajectories";
inline constexpr std::string_view kPosesFolder = "poses";
inline constexpr std::string_view kMapsFolder = "maps";
inline constexpr std::string_view kTracksFolder = "tracks";
inline constexpr std::string_view kEarlierResultFolder = "previous-result";

/// One harmless path component for any text. Different texts get different ones.
std::string SafeFileName(std::string_view text);

std::string TrajectoryPath(const RunRecord& run);
std::string PoseCsvPath(const RunRecord& run);
std::string MapFilePath(const RunRecord& run, std::string_view name);
std::string TracksPath(const RunRecord& run);

/// Calls `visit(path, final_path)` for each file that a run's record names.
template <typename Run, typename Visit>
void ForEachRunFile(Run& run, Visit visit) {
  if (!run.trajectory.empty()) visit(run.trajectory, TrajectoryPath(run));
  if (!run.poses_csv.empty()) visit(run.poses_csv, PoseCsvPath(run));
  if (!run.map) return;
  for (auto& [name, path] : run.map->files) visit(path, MapFilePath(run, name));
}

/// Whether a path that was read from a report stays inside its folder.
bool StaysInsideFolder(const std::string& relative_path);

}  // namespace rivio
