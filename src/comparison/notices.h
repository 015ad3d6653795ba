#pragma once

#include <fmt/core.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "comparison/scoreboard.h"
#include "rivio/comparison/run_facts.h"

namespace rivio {

/// The warning that every report carries if it was made with perturbations.
std::optional<std::string> PerturbationNotice(const SettingValues& settings);

/// Among a report's scoring rules only where the reference is the smoother.
inline constexpr const char* kReferenceRule = "reference";

inline constexpr std::string_view kSmootherReferenceNotice =
    "The reference is the smoother, not ground truth. It shares the filters' sensors and tracks, "
    "and so cannot show errors that they have in common.";

inline std::optional<std::string> ReferenceNotice(const SettingValues& scoring) {
  if (!scoring.contains(kReferenceRule)) return std::nullopt;
  return std::string(kSmootherReferenceNotice);
}

inline constexpr std::string_view kOfflineMeaning =
    "offline (non-causal): a pose may rest on data from long after it. --set online=true runs the "
    "filters as they would run live.";

/// Stands with every table of which any run is offline.
inline std::optional<std::string> OfflineNotice(const Scoreboard& board) {
  for (const ScoreEntry& entry : board.entries) {
    if (entry.method.causality != Causality::kOffline) continue;
    return (entry.method.is_marked_offline ? "Runs that are marked so are "
                                           : "All of rivio's runs here are ") +
           std::string(kOfflineMeaning);
  }
  return std::nullopt;
}

/// What a reader must know wherever the figures of a result are shown.
inline std::vector<std::string> NoticesOf(const Scoreboard& board) {
  std::vector<std::string> notices;
  for (const auto& notice : {PerturbationNotice(board.settings), ReferenceNotice(board.scoring)}) {
    if (notice) notices.push_back(*notice);
  }
  for (const ScoredSequence& sequence : board.sequences) {
    for (const auto& [what, used] : sequence.reference_corrections)
      notices.push_back(fmt::format("On {}, the IMU contradicts the ground truth, so {} is {}.",
                                    sequence.name, what, used));
  }
  for (const ScoreEntry& entry : board.entries) {
    for (const auto& [what, used] : entry.conventions)
      notices.push_back(fmt::format("On {}, {} is scored with its {} taken as {}.", entry.sequence,
                                    entry.method.Label(), what, used));
  }
  return notices;
}

}  // namespace rivio
