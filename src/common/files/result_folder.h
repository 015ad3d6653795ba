#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/files/manifest.h"
#include "common/text/text_sink.h"

namespace rivio {

/// An earlier result is kept here, or under this name with the next free number.
inline constexpr std::string_view kEarlierResultFolder = "previous-result";

/// A folder holds at most one result of each kind, such as a report and a calibration.
struct ResultKind {
  std::string_view name;
  std::string_view main_file;  ///< While this is there, all that is visible belongs to it.
  /// Lists a result that has no manifest by the marks of its files, or nothing if they lack them.
  Manifest (*recognise)(const std::filesystem::path& folder) = nullptr;
  /// A folder that the result needs for itself, since a foreign file in it would be read with it.
  std::string_view own_folder = {};
};

/// The one way in which a result gets into a folder. It is staged out of sight, and then takes the
/// place of the earlier one in steps that the next process completes if this one is killed. No
/// file is replaced or removed unless rivio wrote it, it is unchanged, and it is no input.
/// Every failure is an OutputError.
class ResultFolder {
 public:
  /// Takes the folder for this process alone.
  ResultFolder(std::filesystem::path folder, const ResultKind& kind);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  const std::filesystem::path& path() const { return folder_; }
  /// The result that is there, as it was written.
  const Manifest& earlier() const { return earlier_; }

  /// Names files that this command reads.
  void Protect(std::span<const std::filesystem::path> inputs);
  /// Lets the new result replace named files that were changed. The earlier one is then kept.
  void AllowRepairs();

  /// Refuses now what Publish would refuse, so that no work is in vain.
  void RequireFree(const std::string& file) const;

  /// Where the new result is to be written, with the paths that it will have.
  std::filesystem::path Staging();

  /// Gives a main file that names none of the visible files. It is there while those change, so
  /// that the folder always has one.
  void SetStandIn(const TextWriter& write);

  /// Publishes all that is staged. `result` gives the holdings and the named files. Returns where
  /// the earlier result was kept, or an empty path.
  std::filesystem::path Publish(Manifest result);

 private:
  /// Ends with the process, however that ends. Removes a folder that it made and that stays empty.
  class Lock {
   public:
    explicit Lock(std::filesystem::path folder);
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock();

   private:
    std::filesystem::path folder_;
    bool existed_;
    int descriptor_ = -1;
  };

  std::filesystem::path Work(std::string_view part) const;
  bool MayTouch(const std::string& file) const;
  void RequireOwnFolder() const;
  std::filesystem::path KeepEarlier(const Manifest& result) const;
  void Replace(Manifest result);

  std::filesystem::path folder_;
  ResultKind kind_;
  Lock lock_;
  Manifest earlier_;
  std::map<std::string, std::string> repaired_;  ///< The fingerprints that changed files have now.
  std::vector<std::filesystem::path> inputs_;
  std::string stand_in_;  ///< Its fingerprint; empty if there is none.
};

/// A second name where the file system allows it, which takes no space, and otherwise a copy.
void LinkOrCopy(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace rivio
