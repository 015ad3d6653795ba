#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "common/files/atomic_file.h"
#include "common/files/manifest.h"
#include "common/fingerprint.h"
#include "common/text/text_sink.h"
#include "rivio/report/run_report.h"

namespace rivio {

struct FinishedRun {
  RunRecord run;  ///< Until it is published, its files are those that ResultStore::Keep named.
  SequenceRecord sequence;
};

/// The hidden part of a result folder, where runs are kept from the moment they finish. Files are
/// named by their contents, so adding to it never harms the result that is already published.
/// Any thread may call it.
class ResultStore {
 public:
  /// A file that is written piece by piece, and has its name only at the end.
  class Incoming {
   public:
    explicit Incoming(ResultStore& store);
    void Write(std::string_view piece);
    /// Returns the path of a file with these contents, relative to the folder.
    std::string Finish();

   private:
    ResultStore& store_;
    std::filesystem::path path_;
    AtomicFile file_;
    Fingerprint contents_;
  };

  /// The caller holds the folder's lock.
  explicit ResultStore(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Throws OutputError if the disk has less room than this.
  void RequireSpace(uintmax_t bytes) const;

  /// As Incoming, in one call.
  std::string Keep(const TextWriter& write);

  /// Takes in the files of a run of the result in `folder`, and gives the record their new paths.
  /// Returns the first file that is missing or not as it was written, if there is one.
  std::optional<std::string> Import(const std::filesystem::path& folder, const Manifest& manifest,
                                    RunRecord& run);

  void SaveCheckpoint(const std::string& key, const FinishedRun& finished);

  /// Nothing unless the checkpoint and its files are all there and unchanged.
  std::optional<FinishedRun> LoadCheckpoint(const std::string& key);

  /// Takes in those of the result in `folder`, whose files have been imported.
  void ImportCheckpoints(const std::filesystem::path& folder);

  /// Removes whatever this process has neither saved nor loaded.
  void RemoveUnused();

 private:
  std::string Use(const std::string& name);
  bool IsIntact(const std::string& name) const;

  const std::filesystem::path folder_;
  std::atomic<unsigned> incoming_ = 0;
  std::mutex mutex_;
  std::set<std::string> used_;
};

}  // namespace rivio
