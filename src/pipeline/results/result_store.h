#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "common/text/text_sink.h"
#include "rivio/report/run_report.h"

namespace rivio {

struct FinishedRun {
  RunRecord run;  ///< Until it is published, its files are those that ResultStore::Keep named.
  SequenceRecord sequence;
};

/// Nothing if it is not a readable regular file.
std::optional<std::string> ReadWholeFile(const std::filesystem::path& file);

/// The hidden part of a result folder, where runs are kept from the moment they finish. Files are
/// named by their contents, so adding to it never harms the result that is already published.
/// Any thread may call it.
class ResultStore {
 public:
  /// Takes the folder for this process alone. Throws OutputError if it cannot hold a result.
  explicit ResultStore(std::filesystem::path folder);
  ~ResultStore();

  const std::filesystem::path& folder() const { return folder_; }

  /// Throws OutputError if the disk has less room than this.
  void RequireSpace(uintmax_t bytes) const;

  /// Returns the path of a file with these contents, relative to the folder.
  std::string Keep(const TextWriter& write);

  void SaveCheckpoint(const std::string& key, const FinishedRun& finished);

  /// Nothing unless the checkpoint and its files are all there and unchanged.
  std::optional<FinishedRun> LoadCheckpoint(const std::string& key);

  /// Removes whatever this process has neither saved nor loaded.
  void RemoveUnused();

 private:
  std::string Use(const std::string& name);
  bool IsIntact(const std::string& name) const;

  const std::filesystem::path folder_;
  const bool folder_existed_;
  int lock_descriptor_ = -1;
  std::atomic<unsigned> incoming_ = 0;
  std::mutex mutex_;
  std::set<std::string> used_;
};

}  // namespace rivio
