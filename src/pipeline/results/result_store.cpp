#include "pipeline/results/result_store.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>

#include "common/files/atomic_file.h"
#include "common/files/draft_file.h"
#include "common/fingerprint.h"
#include "pipeline/results/result_paths.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

std::string NameOfCheckpoint(const std::string& key) {
  return "run-" + key;
}

void RequireRoomForResult(const std::filesystem::path& folder) {
  RequireWritableFolder(folder);
  for (const auto name :
       {kStoreFolder, kTrajectoriesFolder, kPosesFolder, kMapsFolder, kTracksFolder}) {
    if (std::filesystem::exists(folder / name)) RequireWritableFolder(folder / name);
  }
  if (std::filesystem::is_directory(folder / kResultReport)) {
    throw OutputError(fmt::format("cannot write {}: it is a folder. Move it away.",
                                  (folder / kResultReport).string()));
  }
}

}  // namespace

std::optional<std::string> ReadWholeFile(const std::filesystem::path& file) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(file, error);
  if (error) return std::nullopt;
  std::string bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size))) return std::nullopt;
  return bytes;
}

ResultStore::ResultStore(std::filesystem::path folder)
    : folder_(std::move(folder)), folder_existed_(access(folder_.c_str(), F_OK) == 0) {
  RequireRoomForResult(folder_);
  // The lock ends with the process, however that ends. Some network file systems have none.
  lock_descriptor_ = open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (flock(lock_descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_descriptor_);
    throw OutputError(
        fmt::format("another rivio is writing to {}. Wait for it, or give each its own --out.",
                    folder_.string()));
  }
}

ResultStore::~ResultStore() {
  if (!folder_existed_) rmdir(folder_.c_str());  // Only if nothing was written.
  if (lock_descriptor_ >= 0) close(lock_descriptor_);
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
  // Its name is known only once all of it has been seen.
  const std::filesystem::path incoming =
      folder_ / kStoreFolder / fmt::format("incoming-{}", incoming_++);
  AtomicFile file(incoming);
  Fingerprint contents;
  write([&](std::string_view piece) {
    contents.AddBytes(std::as_bytes(std::span(piece)));
    file.Write(piece);
  });
  std::string path = Use(contents.Hex());
  if (IsIntact(contents.Hex())) return path;
  file.Commit();
  if (rename(incoming.c_str(), (folder_ / path).c_str()) != 0) FailToWrite(folder_ / path, errno);
  return path;
}

void ResultStore::SaveCheckpoint(const std::string& key, const FinishedRun& finished) {
  RunReport checkpoint;
  checkpoint.sequences = {finished.sequence};
  checkpoint.runs = {finished.run};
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
  ForEachRunFile(run, [&](const std::string& path, const std::string&) {
    const std::string name = std::filesystem::path(path).filename();
    is_whole = is_whole && IsIntact(name) && Use(name) == path;
  });
  if (!is_whole) return std::nullopt;
  return FinishedRun{run, checkpoint.sequences.front()};
}

void ResultStore::RemoveUnused() {
  const std::lock_guard lock(mutex_);
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder_ / kStoreFolder, ignored)) {
    if (!used_.contains(entry.path().filename())) std::filesystem::remove(entry, ignored);
  }
  for (const auto& entry : std::filesystem::directory_iterator(folder_, ignored)) {
    if (IsAbandonedDraft(entry)) std::filesystem::remove(entry, ignored);
  }
}

std::string ResultStore::Use(const std::string& name) {
  const std::lock_guard lock(mutex_);
  used_.insert(name);
  return fmt::format("{}/{}", kStoreFolder, name);
}

bool ResultStore::IsIntact(const std::string& name) const {
  const std::filesystem::path file = folder_ / kStoreFolder / name;
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) return false;
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> piece(1 << 16);
  Fingerprint contents;
  while (stream.read(piece.data(), std::ssize(piece)).gcount() > 0) {
    contents.AddBytes(std::as_bytes(std::span(piece).first(stream.gcount())));
  }
  return contents.Hex() == name;
}

}  // namespace rivio
