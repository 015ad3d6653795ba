#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "comparison/hardship_notice.h"
#include "comparison/scoreboard.h"

namespace rivio {

/// Among a report's scoring rules only where the reference is the smoother.
inline constexpr const char* kReferenceRule = "reference";

inline constexpr std::string_view kSmootherReferenceNotice =
    "The reference is the smoother, not ground truth. It shares the filters' sensors and tracks, "
    "and so cannot show errors that they have in common.";

inline std::optional<std::string> ReferenceNotice(const SettingValues& scoring) {
  if (!scoring.contains(kReferenceRule)) return std::nullopt;
  return std::string(kSmootherReferenceNotice);
}

/// What a reader must know wherever the figures of a result are shown.
inline std::vector<std::string> NoticesOf(const Scoreboard& board) {
  std::vector<std::string> notices;
  for (const auto& notice : {HardshipNotice(board.settings), ReferenceNotice(board.scoring)}) {
    if (notice) notices.push_back(*notice);
  }
  return notices;
}

}  // namespace rivio
