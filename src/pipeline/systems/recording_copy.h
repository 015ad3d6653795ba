#pragma once

#include <filesystem>
#include <mutex>
#include <optional>

#include "pipeline/batch/shared_sequence.h"

namespace rivio {

/// A new folder in the hidden part of a result's, which goes with all that is in it.
class ScratchFolder {
 public:
  /// Throws OutputError.
  explicit ScratchFolder(const std::filesystem::path& result_folder);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// Those that can be written into a recording. The others act on rivio's own tracks or start.
PerturbationSettings RecordableOf(const PerturbationSettings& hardship);

/// Writes a sequence as an ASL folder for another system, as the filters get it. Its images are
/// encoded once, and each copy links to them. Any thread may call it.
class RecordingCopy {
 public:
  RecordingCopy(std::filesystem::path result_folder, Settings settings)
      : result_folder_(std::move(result_folder)), settings_(std::move(settings)) {}

  const std::filesystem::path& result_folder() const { return result_folder_; }
  const Settings& settings() const { return settings_; }

  /// The draws are those of a filter with that seed which starts at `start_ns`.
  void Write(const SharedSequence& input, const PerturbationSettings& hardship, uint64_t seed,
             int64_t start_ns, const std::filesystem::path& folder);

 private:
  std::filesystem::path result_folder_;
  Settings settings_;
  std::mutex mutex_;
  std::optional<ScratchFolder> clean_;
  bool has_images_ = false;
};

}  // namespace rivio
