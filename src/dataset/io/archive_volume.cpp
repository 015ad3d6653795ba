#include "dataset/io/archive_volume.h"

#include <algorithm>

#include "common/text/strings.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

/// With '/' between its parts. Empty for folders and for names that climb out with "..".
std::string TidyEntryName(std::string name) {
  std::ranges::replace(name, '\\', '/');
  std::string tidy;
  tidy.reserve(name.size());
  for (const std::string_view part : WordsIn(name, "/")) {
    if (part == ".") continue;
    if (part == "..") return {};
    tidy.append(tidy.empty() ? "" : "/").append(part);
  }
  return name.ends_with('/') ? std::string() : tidy;
}

std::string PrefixOfFolder(const std::string& folder) {
  return folder.empty() ? "" : folder + "/";
}

}  // namespace

std::vector<FolderEntry> ArchiveVolume::List(const std::filesystem::path& folder) const {
  const std::optional<std::string> reached = Follow(folder.string());
  if (!reached) return {};
  const std::string prefix = PrefixOfFolder(*reached);
  std::vector<FolderEntry> entries;
  auto it = index_of_.lower_bound(prefix);
  while (it != index_of_.end() && it->first.starts_with(prefix)) {
    const size_t slash = it->first.find('/', prefix.size());
    const bool has_more = slash != std::string::npos;
    std::string name = it->first.substr(prefix.size(), slash - prefix.size());
    const bool is_folder =
        has_more || (target_of_link_.contains(it->first) && HasFolder(it->first));
    if (!IsLitter(name)) entries.push_back({std::move(name), is_folder});
    // '0' follows '/', so this skips all that is in the folder.
    it = has_more ? index_of_.lower_bound(it->first.substr(0, slash) + '0') : std::next(it);
  }
  std::sort(entries.begin(), entries.end());
  return entries;
}

bool ArchiveVolume::HasFile(const std::filesystem::path& file) const {
  // What a link leaves outside counts, so that opening it says why it cannot be read.
  const std::optional<std::string> reached = Follow(file.string());
  return !reached || index_of_.contains(*reached);
}

bool ArchiveVolume::HasFolder(const std::string& path) const {
  const std::optional<std::string> reached = Follow(path);
  if (!reached) return false;
  const std::string prefix = PrefixOfFolder(*reached);
  const auto first = index_of_.lower_bound(prefix);
  return first != index_of_.end() && first->first.starts_with(prefix);
}

std::string ArchiveVolume::Describe(const std::filesystem::path& path) const {
  return path.empty() ? name_ : name_ + "/" + Printable(path.string());
}

std::string ArchiveVolume::Identify(const std::filesystem::path& path) const {
  return Describe(Follow(path.string()).value_or(path.string()));
}

void ArchiveVolume::AddEntry(const std::string& name, uint64_t index) {
  std::string tidy = TidyEntryName(name);
  if (tidy.empty()) return;
  target_of_link_.erase(tidy);
  index_of_[std::move(tidy)] = index;
}

void ArchiveVolume::AddSymbolicLink(const std::string& name, std::string target) {
  std::string tidy = TidyEntryName(name);
  if (tidy.empty() || target.size() > kLongestPathBytes) return;
  index_of_[tidy] = 0;
  target_of_link_[std::move(tidy)] = std::move(target);
}

void ArchiveVolume::AddHardLink(const std::string& name, const std::string& target) {
  const std::string tidy = TidyEntryName(target);
  if (const auto link = target_of_link_.find(tidy); link != target_of_link_.end()) {
    AddSymbolicLink(name, link->second);
  } else if (const auto entry = index_of_.find(tidy); entry != index_of_.end()) {
    AddEntry(name, entry->second);
  }
}

std::optional<std::string> ArchiveVolume::Follow(const std::string& path) const {
  if (target_of_link_.empty()) return path;
  constexpr int kMostLinksInARow = 40;
  int links = 0;
  std::string reached;
  for (std::string rest = path; !rest.empty();) {
    const std::string part = rest.substr(0, rest.find('/'));
    rest.erase(0, part.size() + 1);
    if (part.empty() || part == ".") continue;
    if (part == "..") {
      if (reached.empty()) return std::nullopt;
      const size_t slash = reached.rfind('/');
      reached.resize(slash == std::string::npos ? 0 : slash);
      continue;
    }
    std::string next = PrefixOfFolder(reached) + part;
    const auto link = target_of_link_.find(next);
    if (link == target_of_link_.end()) {
      reached = std::move(next);
    } else if (++links > kMostLinksInARow || link->second.starts_with('/')) {
      return std::nullopt;
    } else {
      rest.insert(0, link->second + '/');
    }
  }
  return reached;
}

uint64_t ArchiveVolume::IndexOf(const std::filesystem::path& file) const {
  const std::optional<std::string> reached = Follow(file.string());
  if (!reached) {
    throw DatasetError(
        Describe(file) + ": it is reached through a link to something outside the archive.",
        "Pack the files themselves, as `tar --dereference` does.");
  }
  const auto entry = index_of_.find(*reached);
  if (entry == index_of_.end()) ThrowMissingFile(Describe(file));
  return entry->second;
}

}  // namespace rivio::dataset
