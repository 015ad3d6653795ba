#include <fmt/core.h>
#include "report/history.h"

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>

#include "comparison/history/history.h"
#include "comparison/notices.h"
#include "report/json/json_archive.h"
#include "report/json/report_files.h"
#include "report/scoreboards.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

namespace fs = std::filesystem;

bool HoldsHistory(const fs::path& file) {
  try {
    return KindOf(ReadJsonFile(file)) == "history";
  } catch (const InputError&) {
    return false;
  }
}

/// The folders of results below `folder`, and the JSON files right in it, in the order of names.
void FindReportsBelow(const fs::path& folder, int depth, std::vector<fs::path>& files) {
  constexpr int kDeepestFolder = 6;
  std::error_code error;
  std::set<fs::path> children;
  for (fs::directory_iterator child(folder, error), end; !error && child != end;
       child.increment(error)) {
    if (!child->path().filename().string().starts_with('.')) children.insert(child->path());
  }
  for (const fs::path& child : children) {
    if (fs::is_regular_file(child / kReportFileName, error)) {
      files.push_back(child / kReportFileName);
    } else if (fs::is_directory(child, error) && depth < kDeepestFolder) {
      FindReportsBelow(child, depth + 1, files);
    } else if (depth == 0 && child.extension() == ".json") {
      files.push_back(child);
    }
  }
}

class HistoryReader {
 public:
  void Add(const fs::path& path) {
    std::error_code error;
    const bool has_report = fs::exists(path / kReportFileName, error);
    if (fs::is_directory(path, error) && (!has_report || HoldsHistory(path / kReportFileName))) {
      // A wildcard may well take in the folder that an earlier history was written to.
      if (AddAllBelow(path) == 0 && !has_report) {
        throw InputError(fmt::format(
            "{}: no report is in it or below it. Name the folders that were given to --out.",
            path.string()));
      }
    } else {
      boards.push_back(ReadScoreboard(path));
    }
  }

  std::vector<Scoreboard> boards;
  std::vector<std::string> warnings;

 private:
  size_t AddAllBelow(const fs::path& folder) {
    std::vector<fs::path> files;
    FindReportsBelow(folder, 0, files);
    std::vector<Scoreboard> found;
    for (const fs::path& file : files) {
      try {
        const Json document = ReadJsonFile(file);
        const std::string kind = KindOf(document);
        if (kind == "run" || kind == "montecarlo" || kind == "baseline" ||
            (kind.empty() && file.filename() == kReportFileName)) {
          found.push_back(ScoreboardFrom(document, file.string()));
        }
      } catch (const InputError& problem) {
        warnings.push_back(fmt::format("Left out: {}", problem.what()));
      }
    }
    std::ranges::stable_sort(found, {}, &Scoreboard::created_utc);
    std::ranges::move(found, std::back_inserter(boards));
    return found.size();
  }
};

}  // namespace

PastReports ReadPastReports(std::span<const fs::path> paths, HistoryOrder order) {
  HistoryReader reader;
  for (const fs::path& path : paths) reader.Add(path);
  if (reader.boards.empty()) {
    throw InputError("there is no report of runs to follow. Name the folders given to --out.");
  }
  if (order == HistoryOrder::kDate) {
    std::ranges::stable_sort(reader.boards, {}, &Scoreboard::created_utc);
  }
  return {std::move(reader.boards), std::move(reader.warnings)};
}

History ReadHistory(std::span<const fs::path> paths, HistoryOrder order,
                    const Tolerances& tolerances) {
  PastReports past = ReadPastReports(paths, order);
  std::map<std::string, std::vector<std::string>> sources_by_notice;
  bool is_offline = false;
  for (const Scoreboard& board : past.boards) {
    for (const std::string& notice : NoticesOf(board))
      sources_by_notice[notice].push_back(board.source);
    is_offline |= OfflineNotice(board).has_value();
  }
  History history = HistoryOf(std::move(past.boards), tolerances);
  history.warnings = std::move(past.warnings);
  for (const auto& [notice, sources] : sources_by_notice) {
    const std::string others =
        sources.size() > 1 ? fmt::format(" and {} more", sources.size() - 1) : "";
    history.warnings.push_back(fmt::format("{}{}: {}", sources.front(), others, notice));
  }
  if (is_offline)
    history.note = "Unless its report was made with online=true, a run of rivio is " +
                   std::string(kOfflineMeaning);
  return history;
}

}  // namespace rivio
