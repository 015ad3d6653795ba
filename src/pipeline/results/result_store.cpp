#include "pipeline/results/result_store.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "pipeline/results/result_paths.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

constexpr std::string_view kCheckpointPrefix = "run-";

std::string NameOfCheckpoint(const std::string& key) {
  return std::string(kCheckpointPrefix) + key;
}

/// The store's files are named by a fingerprint, or are on their way to such a name.
bool IsNameOfStore(std::string_view name) {
  constexpr size_t kFingerprintDigits = 32;
  if (name.starts_with(kCheckpointPrefix)) name.remove_prefix(kCheckpointPrefix.size());
  return name.starts_with("incoming-") || name.starts_with(kDraftPrefix) ||
         (name.size() == kFingerprintDigits &&
          name.find_first_not_of("0123456789abcdef") == std::string_view::npos);
}

/// Without a manifest, a table of poses at least shows whether it was cut short.
bool HasAllRows(const std::string& file, std::string_view text, const RunRecord& run) {
  const int64_t headers = file == run.poses_csv || text.starts_with('#') ? 1 : 0;
  const bool is_of_poses = file == run.trajectory || file == run.poses_csv;
  if (file == run.log) return true;
  return text.ends_with('\n') &&
         (!is_of_poses || std::ranges::count(text, '\n') == run.poses + headers);
}

}  // namespace

ResultStore::Incoming::Incoming(ResultStore& store)
    : store_(store),
      path_(store.folder_ / kHiddenFolder / fmt::format("incoming-{}", store.incoming_++)),
      file_(path_) {}

void ResultStore::Incoming::Write(std::string_view piece) {
  contents_.AddBytes(std::as_bytes(std::span(piece)));
  file_.Write(piece);
}

std::string ResultStore::Incoming::Finish() {
  std::string kept = store_.Use(contents_.Hex());
  if (store_.IsIntact(contents_.Hex())) return kept;
  file_.Commit();
  const std::filesystem::path place = store_.folder_ / kept;
  if (rename(path_.c_str(), place.c_str()) != 0) FailToWrite(place, errno);
  return kept;
}

void ResultStore::RequireSpace(uintmax_t bytes) const {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(folder_, error);
  if (error || space.capacity == 0 || space.free >= bytes) return;
  throw OutputError(fmt::format(
      "cannot write to {}: the next runs need {} kB, and {} kB are free. The disk is full: free "
      "some space.",
      folder_.string(), bytes / 1000, space.free / 1000));
}

std::string ResultStore::Keep(const TextWriter& write) {
  Incoming file(*this);
  write([&](std::string_view piece) { file.Write(piece); });
  return file.Finish();
}

std::optional<std::string> ResultStore::Import(const std::filesystem::path& folder,
                                               const Manifest& manifest, RunRecord& run) {
  const RunRecord original = run;
  std::optional<std::string> damaged;
  ForEachRunFile(run, [&](std::string& path) {
    if (damaged) return;
    std::optional<std::string> text =
        StaysInsideFolder(path) ? ReadWholeFile(folder / path) : std::nullopt;
    if (text && (manifest.files.contains(path) ? manifest.IsIntact(folder, path)
                                               : HasAllRows(path, *text, original))) {
      path = Keep(WriterOf(std::move(*text)));
    } else {
      damaged = path;
    }
  });
  return damaged;
}

void ResultStore::SaveCheckpoint(const std::string& key, const FinishedRun& finished) {
  RunReport checkpoint;
  checkpoint.sequences = {finished.sequence};
  checkpoint.runs = {finished.run};
  SampleFrame& sample = checkpoint.sequences.front().plot.sample;
  if (!sample.jpeg.empty()) sample.file = Keep(WriterOf(sample.jpeg));
  WriteFileAtomically(folder_ / Use(NameOfCheckpoint(key)),
                      RunReportJson(checkpoint, Plots::kWith));
}

std::optional<FinishedRun> ResultStore::LoadCheckpoint(const std::string& key) {
  const std::filesystem::path file = folder_ / Use(NameOfCheckpoint(key));
  const std::optional<std::string> text = ReadWholeFile(file);
  if (!text) return std::nullopt;
  RunReport checkpoint;
  try {
    checkpoint = ParseRunReport(*text, file.string());
  } catch (const InputError&) {
    return std::nullopt;
  }
  if (checkpoint.runs.size() != 1 || checkpoint.sequences.size() != 1) return std::nullopt;
  const RunRecord& run = checkpoint.runs.front();
  bool is_whole = true;
  const auto require = [&](const std::string& path) {
    const std::string name = std::filesystem::path(path).filename();
    is_whole = is_whole && IsIntact(name) && Use(name) == path;
  };
  ForEachRunFile(run, require);
  SampleFrame& sample = checkpoint.sequences.front().plot.sample;
  if (!sample.file.empty()) require(sample.file);
  if (!is_whole) return std::nullopt;
  if (!sample.file.empty()) sample.SetJpeg(ReadWholeFile(folder_ / sample.file).value_or(""));
  return FinishedRun{run, checkpoint.sequences.front()};
}

void ResultStore::ImportCheckpoints(const std::filesystem::path& folder) {
  ResultStore other(folder);
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder / kHiddenFolder, ignored)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with(kCheckpointPrefix) || !IsNameOfStore(name)) continue;
    const std::string key = name.substr(kCheckpointPrefix.size());
    if (const std::optional<FinishedRun> finished = other.LoadCheckpoint(key))
      SaveCheckpoint(key, *finished);
  }
}

void ResultStore::RemoveUnused() {
  const std::lock_guard lock(mutex_);
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder_ / kHiddenFolder, ignored)) {
    const std::string name = entry.path().filename();
    if (IsNameOfStore(name) && !used_.contains(name)) std::filesystem::remove_all(entry, ignored);
  }
  for (const auto& entry : std::filesystem::directory_iterator(folder_, ignored)) {
    if (IsAbandonedDraft(entry)) std::filesystem::remove(entry, ignored);
  }
}

std::string ResultStore::Use(const std::string& name) {
  const std::lock_guard lock(mutex_);
  used_.insert(name);
  return fmt::format("{}/{}", kHiddenFolder, name);
}

bool ResultStore::IsIntact(const std::string& name) const {
  return FingerprintOfFile(folder_ / kHiddenFolder / name) == name;
}

}  // namespace rivio
