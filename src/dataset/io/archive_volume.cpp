#include "dataset/io/archive_volume.h"

#include <algorithm>

#include "common/text/strings.h"

namespace rivio::dataset {
namespace {

/// With '/' between its parts. Empty for folders, litter and names that climb out with "..".
std::string TidyEntryName(std::string name) {
  std::ranges::replace(name, '\\', '/');
  std::string tidy;
  for (size_t start = 0, end = 0; start <= name.size(); start = end + 1) {
    end = std::min(name.find('/', start), name.size());
    const std::string_view part = std::string_view(name).substr(start, end - start);
    if (part.empty() || part == ".") continue;
    if (IsLitter(part)) return {};
    tidy.append(tidy.empty() ? "" : "/").append(part);
  }
  return name.ends_with('/') ? std::string() : tidy;
}

}  // namespace

std::vector<FolderEntry> ArchiveVolume::List(const std::filesystem::path& folder) const {
  const std::string prefix = folder.empty() ? "" : folder.string() + "/";
  std::vector<FolderEntry> entries;
  auto it = index_of_.lower_bound(prefix);
  while (it != index_of_.end() && it->first.starts_with(prefix)) {
    const size_t slash = it->first.find('/', prefix.size());
    const bool is_folder = slash != std::string::npos;
    entries.push_back({it->first.substr(prefix.size(), slash - prefix.size()), is_folder});
    // '0' follows '/', so this skips all that is in the folder.
    it = is_folder ? index_of_.lower_bound(it->first.substr(0, slash) + '0') : std::next(it);
  }
  std::sort(entries.begin(), entries.end());
  return entries;
}

bool ArchiveVolume::HasFile(const std::filesystem::path& file) const {
  return index_of_.contains(file.string());
}

std::string ArchiveVolume::Describe(const std::filesystem::path& path) const {
  return path.empty() ? name_ : name_ + "/" + Printable(path.string());
}

void ArchiveVolume::AddEntry(const std::string& name, uint64_t index) {
  if (std::string tidy = TidyEntryName(name); !tidy.empty()) index_of_[std::move(tidy)] = index;
}

std::optional<uint64_t> ArchiveVolume::FindEntry(const std::string& name) const {
  const auto entry = index_of_.find(TidyEntryName(name));
  return entry != index_of_.end() ? std::optional(entry->second) : std::nullopt;
}

uint64_t ArchiveVolume::IndexOf(const std::filesystem::path& file) const {
  const auto entry = index_of_.find(file.string());
  if (entry == index_of_.end()) ThrowMissingFile(Describe(file));
  return entry->second;
}

}  // namespace rivio::dataset
