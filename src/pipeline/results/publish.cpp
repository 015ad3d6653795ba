#include "pipeline/results/publish.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "common/files/atomic_file.h"
#include "pipeline/results/result_paths.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

namespace fs = std::filesystem;

std::optional<RunReport> ReadEarlierReport(const fs::path& folder) {
  try {
    return ReadRunReport(folder / kResultReport);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::set<std::string> FilesNamedBy(const RunReport& report) {
  std::set<std::string> files;
  for (const RunRecord& run : report.runs) {
    ForEachRunFile(run, [&](const std::string& path, const std::string&) { files.insert(path); });
  }
  std::erase_if(files, [](const std::string& file) { return !StaysInsideFolder(file); });
  return files;
}

/// A second name where the file system allows it, which takes no space, and otherwise a copy.
void LinkOrCopy(const fs::path& from, const fs::path& to, const fs::path& scratch) {
  std::error_code error;
  fs::create_directories(to.parent_path(), error);
  const fs::path link = scratch / "link";
  fs::remove(link, error);
  fs::create_hard_link(from, link, error);
  if (!error) fs::rename(link, to, error);
  if (!error) return;
  const std::optional<std::string> bytes = ReadWholeFile(from);
  if (!bytes) throw OutputError("cannot read " + from.string() + ". Was it removed? Run again.");
  WriteFileAtomically(to, *bytes);
}

bool LosesSuccesses(const RunReport& earlier, const RunReport& later) {
  const auto successes = [](const RunReport& report) {
    std::set<std::tuple<std::string, std::string, std::string, std::optional<uint64_t>>> runs;
    for (const RunRecord& run : report.runs) {
      if (run.status == RunStatus::kOk)
        runs.emplace(run.sequence, run.variant, run.filter, run.seed);
    }
    return runs;
  };
  return !std::ranges::includes(successes(later), successes(earlier));
}

/// Gives the runs their final paths, and returns the stored file for each.
std::map<std::string, std::string> AssignFinalPaths(RunReport& report) {
  std::map<std::string, std::string> stored;
  const auto assign = [&](std::string& path, const std::string& final_path) {
    stored[final_path] = std::exchange(path, final_path);
  };
  for (RunRecord& run : report.runs) ForEachRunFile(run, assign);
  return stored;
}

/// One replacement of a folder's result. All that takes space is written before anything changes.
class Publication {
 public:
  Publication(const fs::path& folder, const RunReport& report)
      : folder_(folder), scratch_(folder / kStoreFolder / "publishing"), report_(report) {
    fs::remove_all(scratch_);
    RequireWritableFolder(scratch_ / "pages");
    WriteRunOutputs(scratch_ / "pages", report);
    for (const auto& entry : fs::directory_iterator(scratch_ / "pages")) {
      if (entry.path().filename() != kResultReport) pages_.push_back(entry.path().filename());
    }
    pages_.emplace_back(kResultReport);
  }

  ~Publication() {
    std::error_code ignored;
    fs::remove_all(scratch_, ignored);
  }

  fs::path SetAside(std::set<std::string> files) const {
    files.insert(pages_.begin(), pages_.end());
    for (const std::string& file : files) {
      if (!fs::is_regular_file(folder_ / file)) continue;
      LinkOrCopy(folder_ / file, scratch_ / "earlier" / file, scratch_);
    }
    fs::path place = folder_ / kEarlierResultFolder;
    if (fs::exists(place / kResultReport)) fs::rename(place, scratch_ / "earliest");
    fs::rename(scratch_ / "earlier", place);
    return place;
  }

  void PlaceRunFiles(const std::map<std::string, std::string>& stored,
                     const std::set<std::string>& earlier_files) const {
    std::map<std::string, std::string> changed = stored;
    std::erase_if(changed, [&](const auto& file) { return Same(file.first, file.second); });
    const auto is_named = [&](const auto& file) { return earlier_files.contains(file.first); };
    if (std::ranges::any_of(changed, is_named)) PointReportAtStore(stored);
    for (const auto& [path, source] : changed) {
      LinkOrCopy(folder_ / source, folder_ / path, scratch_);
    }
  }

  void PlacePages() const {
    for (const std::string& page : pages_) fs::rename(scratch_ / "pages" / page, folder_ / page);
  }

 private:
  bool Same(const std::string& a, const std::string& b) const {
    std::error_code ignored;
    if (!fs::exists(folder_ / a, ignored)) return false;
    return fs::equivalent(folder_ / a, folder_ / b, ignored) ||
           ReadWholeFile(folder_ / a) == ReadWholeFile(folder_ / b);
  }

  /// Files cannot change together with the report that names them, so while they change it names
  /// their twins in the store.
  void PointReportAtStore(const std::map<std::string, std::string>& stored) const {
    RunReport interim = report_;
    for (RunRecord& run : interim.runs) {
      ForEachRunFile(run, [&](std::string& path, const std::string&) { path = stored.at(path); });
    }
    WriteFileAtomically(folder_ / kResultReport, RunReportJson(interim));
  }

  const fs::path folder_;
  const fs::path scratch_;
  const RunReport& report_;
  std::vector<std::string> pages_;  ///< What WriteRunOutputs makes, with report.json last.
};

void RemoveStaleRunFile(const fs::path& folder, fs::path file) {
  const fs::path top = *file.begin();
  if (top != kTrajectoriesFolder && top != kPosesFolder && top != kMapsFolder) return;
  // The folders above it go too, as far as they are empty.
  std::error_code ignored;
  while (!file.empty() && fs::remove(folder / file, ignored)) file = file.parent_path();
}

}  // namespace

BatchResult Publish(RunReport report, ResultStore& store) {
  const fs::path& folder = store.folder();
  const std::map<std::string, std::string> stored = AssignFinalPaths(report);
  const bool replaces = fs::exists(folder / kResultReport);
  const std::optional<RunReport> earlier = replaces ? ReadEarlierReport(folder) : std::nullopt;
  const std::set<std::string> earlier_files = FilesNamedBy(earlier.value_or(RunReport()));

  BatchResult result = {std::move(report), true, {}};
  const Publication publication(folder, result.report);
  if (replaces && (!earlier || LosesSuccesses(*earlier, result.report))) {
    result.earlier_result = publication.SetAside(earlier_files);
  }
  publication.PlaceRunFiles(stored, earlier_files);
  publication.PlacePages();

  for (const std::string& file : earlier_files) {
    if (!stored.contains(file)) RemoveStaleRunFile(folder, file);
  }
  // After a stop or an error, a later --resume may want what this batch did not reach.
  const auto errors = std::ranges::count(result.report.runs, RunStatus::kError, &RunRecord::status);
  if (result.report.complete && errors == 0) store.RemoveUnused();
  return result;
}

bool HoldsCompleteResult(const fs::path& folder) {
  if (!fs::exists(folder / kResultReport)) return false;
  const std::optional<RunReport> report = ReadEarlierReport(folder);
  return !report || report->complete;
}

void AddSequenceRecord(SequenceRecord record, std::vector<SequenceRecord>& sequences) {
  if (sequences.empty() || sequences.back().name != record.name) {
    sequences.push_back(std::move(record));
  } else if (sequences.back().frames == 0) {
    sequences.back() = std::move(record);
  }
}

}  // namespace rivio
