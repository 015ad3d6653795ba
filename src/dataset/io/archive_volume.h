#pragma once

#include <map>
#include <string>

#include "dataset/io/volume.h"

namespace rivio::dataset {

/// The tree that the names of an archive's entries make. They are only ever looked up, and never
/// used on the disk.
class ArchiveVolume : public Volume {
 public:
  explicit ArchiveVolume(std::string name) : name_(std::move(name)) {}

  std::vector<FolderEntry> List(const std::filesystem::path& folder) const override;
  bool HasFile(const std::filesystem::path& file) const override;
  std::string Describe(const std::filesystem::path& path) const override;
  std::string Identify(const std::filesystem::path& path) const override;

 protected:
  static constexpr size_t kLongestPathBytes = 4096;

  /// Passes over folders and names that climb out with "..". A later entry replaces an earlier
  /// one, since an archive that was appended to holds the newer file last.
  void AddEntry(const std::string& name, uint64_t index);
  /// `target` is relative to the link's folder.
  void AddSymbolicLink(const std::string& name, std::string target);
  /// `target` is the name of an earlier entry.
  void AddHardLink(const std::string& name, const std::string& target);
  /// Throws for a missing file, and for a link that leads out of the archive.
  uint64_t IndexOf(const std::filesystem::path& file) const;
  const std::string& name() const { return name_; }

 private:
  /// Without symbolic links. Nothing if they lead out of the archive or round in a circle.
  std::optional<std::string> Follow(const std::string& path) const;
  bool HasFolder(const std::string& path) const;

  std::string name_;
  std::map<std::string, uint64_t> index_of_;  ///< Also has the names of links.
  std::map<std::string, std::string> target_of_link_;
};

}  // namespace rivio::dataset
