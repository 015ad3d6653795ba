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

 protected:
  /// Passes over folders, litter and names that climb out with "..". A later entry replaces an
  /// earlier one, since an archive that was appended to holds the newer file last.
  void AddEntry(const std::string& name, uint64_t index);
  std::optional<uint64_t> FindEntry(const std::string& name) const;
  /// Throws for a missing file.
  uint64_t IndexOf(const std::filesystem::path& file) const;
  const std::string& name() const { return name_; }

 private:
  std::string name_;
  std::map<std::string, uint64_t> index_of_;
};

}  // namespace rivio::dataset
