#include "common/files/result_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"

namespace rivio {
namespace {

namespace fs = std::filesystem;

// The parts of a publication's work. Once the journal is written, the publication will happen.
constexpr std::string_view kStagedPart = "staged";
constexpr std::string_view kKeptPart = "kept";
constexpr std::string_view kStandInPart = "stand-in";
constexpr std::string_view kJournalPart = "journal";

/// A link to nothing is there too.
bool IsThere(const fs::path& path) {
  std::error_code ignored;
  return exists(fs::symlink_status(path, ignored));
}

void CopyFile(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::create_directories(to.parent_path(), error);
  fs::copy_file(from, to, fs::copy_options::overwrite_existing, error);
  if (error) FailToWrite(to, error.value());
}

void MoveIntoPlace(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::create_directories(to.parent_path(), error);
  fs::rename(from, to, error);
  if (error == std::errc::cross_device_link) {  // The user has linked a folder to another disk.
    const fs::path draft = to.parent_path() / fmt::format("{}moving", kDraftPrefix);
    CopyFile(from, draft);
    fs::rename(draft, to, error);
  }
  if (error) FailToWrite(to, error.value());
}

/// The folders above it go too, as far as they are empty.
void RemoveWithEmptyFolders(const fs::path& folder, const fs::path& file) {
  unlink((folder / file).c_str());
  for (fs::path above = file.parent_path(); !above.empty() && rmdir((folder / above).c_str()) == 0;)
    above = above.parent_path();
}

}  // namespace

void LinkOrCopy(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::create_directories(to.parent_path(), error);
  fs::create_hard_link(from, to, error);
  if (error) CopyFile(from, to);
}

ResultFolder::Lock::Lock(fs::path folder) : folder_(std::move(folder)), existed_(IsThere(folder_)) {
  RequireWritableFolder(folder_);
  descriptor_ = open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // Some network file systems have no locks.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw OutputError(
        fmt::format("another rivio is writing to {}. Wait for it, or give each its own --out.",
                    folder_.string()));
  }
}

ResultFolder::Lock::~Lock() {
  if (!existed_) rmdir(folder_.c_str());
  if (descriptor_ >= 0) close(descriptor_);
}

ResultFolder::ResultFolder(fs::path folder, const ResultKind& kind)
    : folder_(std::move(folder)), kind_(kind), lock_(folder_) {
  const std::optional<Manifest> manifest = ReadManifest(ManifestPath(folder_, kind.name));
  if (manifest || kind.recognise != nullptr)
    earlier_ = manifest ? *manifest : kind.recognise(folder_);
  if (std::optional<Manifest> unfinished = ReadManifest(Work(kJournalPart)))
    Replace(std::move(*unfinished));
  std::error_code ignored;
  fs::remove_all(Work(""), ignored);
  RequireFree(std::string(kind.main_file));
  RequireOwnFolder();
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  if (!IsThere(Work(kJournalPart))) fs::remove_all(Work(""), ignored);
  rmdir(ManifestPath(folder_, kind_.name).parent_path().c_str());
  rmdir((folder_ / kHiddenFolder).c_str());
}

fs::path ResultFolder::Work(std::string_view part) const {
  return ManifestPath(folder_, kind_.name).replace_extension() / part;
}

void ResultFolder::Protect(std::span<const fs::path> inputs) {
  inputs_.insert(inputs_.end(), inputs.begin(), inputs.end());
  RequireFree(std::string(kind_.main_file));
  RequireOwnFolder();
}

void ResultFolder::AllowRepairs() {
  for (const std::string& file : earlier_.named) {
    if (!earlier_.files.contains(file)) continue;
    const std::optional<std::string> now = FingerprintOfFile(folder_ / file);
    if (now && *now != earlier_.files.at(file)) repaired_[file] = *now;
  }
}

bool ResultFolder::MayTouch(const std::string& file) const {
  return earlier_.IsIntact(folder_, file) && !IsAmong(folder_ / file, inputs_);
}

void ResultFolder::RequireFree(const std::string& file) const {
  for (fs::path above = fs::path(file).parent_path(); !above.empty(); above = above.parent_path()) {
    std::error_code ignored;
    if (IsThere(folder_ / above) && !fs::is_directory(folder_ / above, ignored))
      RefuseToReplace(folder_ / above, "it stands where a folder is needed");
  }
  const fs::path place = folder_ / file;
  if (!IsThere(place)) return;
  if (IsAmong(place, inputs_)) RefuseToReplace(place, "it is an input");
  if (repaired_.contains(file) || earlier_.IsIntact(folder_, file)) return;
  RefuseToReplace(place, earlier_.files.contains(file) ? "it has changed since rivio wrote it"
                                                       : "it is not part of a result of this kind");
}

void ResultFolder::RequireOwnFolder() const {
  if (kind_.own_folder.empty()) return;
  std::error_code ignored;
  for (const auto& entry : fs::recursive_directory_iterator(folder_ / kind_.own_folder, ignored)) {
    if (entry.is_symlink() || !entry.is_directory())
      RequireFree(entry.path().lexically_relative(folder_));
  }
}

fs::path ResultFolder::Staging() {
  RequireWritableFolder(Work(kStagedPart));
  return Work(kStagedPart);
}

void ResultFolder::SetStandIn(const TextWriter& write) {
  WriteFileAtomically(Work(kStandInPart), write);
  stand_in_ = FingerprintOfFile(Work(kStandInPart)).value_or("");
}

fs::path ResultFolder::Publish(Manifest result) {
  const fs::path staged = Staging();
  for (const auto& entry : fs::recursive_directory_iterator(staged)) {
    if (!entry.is_directory()) result.Add(staged, entry.path().lexically_relative(staged));
  }
  for (const auto& [file, fingerprint] : result.files) RequireFree(file);
  result.stand_in = std::exchange(stand_in_, {});

  const bool has_more = !std::ranges::includes(result.holdings, earlier_.holdings);
  fs::path kept = has_more || !repaired_.empty() ? KeepEarlier(result) : fs::path();
  for (const auto& [file, fingerprint] : std::exchange(repaired_, {}))
    earlier_.files[file] = fingerprint;
  WriteManifest(ManifestPath(folder_, kind_.name), earlier_);
  WriteManifest(Work(kJournalPart), result);
  Replace(std::move(result));
  return kept;
}

fs::path ResultFolder::KeepEarlier(const Manifest& result) const {
  const fs::path kept = Work(kKeptPart);
  for (const auto& [file, fingerprint] : earlier_.files) {
    if (!is_regular_file(fs::symlink_status(folder_ / file))) continue;
    // What stays in sight may be edited later, and the kept result must not change with it.
    const auto successor = result.files.find(file);
    const bool stays =
        (successor != result.files.end() && successor->second == fingerprint) || !MayTouch(file);
    (stays ? CopyFile : LinkOrCopy)(folder_ / file, kept / file);
  }
  if (!IsThere(kept)) return {};
  WriteManifest(ManifestPath(kept, kind_.name), earlier_);
  fs::path place = folder_ / kEarlierResultFolder;
  for (int number = 2; IsThere(place); ++number)
    place = folder_ / fmt::format("{}-{}", kEarlierResultFolder, number);
  MoveIntoPlace(kept, place);
  return place;
}

/// Every step may have been done before, by a process that was then killed.
void ResultFolder::Replace(Manifest result) {
  const std::string main_file(kind_.main_file);
  const fs::path staged = Work(kStagedPart);
  const bool has_stand_in = !result.stand_in.empty();
  const auto is_placed = [&](const std::string& file) {
    return result.files.contains(file) && !IsThere(staged / file);
  };
  // All is read before anything changes, so that the change itself is brief.
  std::vector<std::string> loose;
  std::vector<std::string> named;
  std::map<std::string, std::string> inputs_left;
  for (const auto& [file, fingerprint] : earlier_.files) {
    if (file == main_file || is_placed(file)) continue;
    if (MayTouch(file)) {
      (earlier_.named.contains(file) ? named : loose).push_back(file);
    } else if (IsAmong(folder_ / file, inputs_)) {
      inputs_left[file] = fingerprint;
    }
  }
  const bool may_replace_main =
      !is_placed(main_file) && (!IsThere(folder_ / main_file) || MayTouch(main_file) ||
                                FingerprintOfFile(folder_ / main_file) == result.stand_in);
  const auto place_files = [&](bool are_named) {
    for (const auto& [file, fingerprint] : result.files) {
      if (file != main_file && result.named.contains(file) == are_named && IsThere(staged / file) &&
          !IsThere(folder_ / file))
        MoveIntoPlace(staged / file, folder_ / file);
    }
  };

  if (may_replace_main && !has_stand_in) RemoveWithEmptyFolders(folder_, main_file);
  for (const std::string& file : loose) RemoveWithEmptyFolders(folder_, file);
  if (may_replace_main && IsThere(Work(kStandInPart)))
    MoveIntoPlace(Work(kStandInPart), folder_ / main_file);
  place_files(/*are_named=*/false);
  for (const std::string& file : named) RemoveWithEmptyFolders(folder_, file);
  place_files(/*are_named=*/true);
  if (may_replace_main) MoveIntoPlace(staged / main_file, folder_ / main_file);

  result.files.merge(inputs_left);
  result.stand_in.clear();
  earlier_ = std::move(result);
  WriteManifest(ManifestPath(folder_, kind_.name), earlier_);
  unlink(Work(kJournalPart).c_str());
}

}  // namespace rivio
