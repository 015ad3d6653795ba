#include "rivio/dataset/source.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <map>
#include <set>

#include "common/lists.h"
#include "common/text/strings.h"
#include "dataset/formats/asl/asl_recording.h"
#include "dataset/formats/asl/packed_copies.h"
#include "dataset/formats/bag/bag_files.h"
#include "dataset/formats/bag/bag_index.h"
#include "dataset/input_limits.h"
#include "dataset/io/file_kind.h"
#include "dataset/io/volume.h"
#include "rivio/dataset/problem.h"

namespace rivio {
namespace {

using dataset::FolderEntry;
using dataset::Place;

constexpr const char* kGiveDataset =
    "Give a folder, zip or tar with mav0/imu0 and mav0/cam0 in it, a ROS bag or MCAP file, or a "
    "folder of those.";

bool IsZipName(std::string_view name) {
  return Lower(name).ends_with(".zip");
}

bool IsArchiveName(std::string_view name) {
  return IsZipName(name) || Lower(name).ends_with(".tar");
}

struct FoundSequence {
  SequenceSource source;
  bool packed = false;
  uint64_t imu_log_bytes = 0;  ///< Zero for a bag.
};

/// Gathers the sequences under one path.
class SequenceSearch {
 public:
  std::vector<FoundSequence> Run(const std::filesystem::path& path) {
    const Place place = dataset::OnDisk(path);
    if (!place.volume->HasFile(path)) {
      SearchFolder(place, {}, 0);
    } else if (!TakeBag(path)) {
      const dataset::FileKind kind = dataset::KindOfFile(path);
      if (kind == dataset::FileKind::kOther && !IsZipName(path.native())) {
        throw DatasetError(dataset::ExplainForeignFile(path).value_or(
            Problem{Printable(path.string()) + ": it is no zip, tar or bag.", kGiveDataset}));
      }
      SearchArchive(place, {}, 0);
    }
    if (too_deep_) throw DatasetError(*too_deep_);
    if (!failures_.empty() && failures_.size() == found_.size()) throw DatasetError(failures_[0]);
    return std::move(found_);
  }

  /// What was passed over that may have been meant.
  const std::optional<Problem>& hint() const { return hint_; }

 private:
  /// `within` names the zips around `folder`; its path is empty on the disk.
  void SearchFolder(const Place& folder, SequenceSource within, int depth) {
    const bool on_disk = within.path.empty();
    if (too_deep_ || !visited_.insert(folder.volume->Identify(folder.path)).second) return;
    if (depth > dataset::kMaxFolderDepth) {
      too_deep_ = {fmt::format("{}: it lies deeper than the limit of {} folders.",
                               folder.Describe(), dataset::kMaxFolderDepth),
                   "Give a folder that is nearer to the sequences."};
      return;
    }
    const std::vector<FolderEntry> entries = folder.List();
    const auto find_folder = [&](std::string_view name) {
      return std::ranges::find_if(
          entries, [&](const FolderEntry& e) { return e.is_folder && Lower(e.name) == name; });
    };
    if (const auto mav0 = find_folder("mav0"); mav0 != entries.end()) {
      // Its siblings are not searched: TUM-VI's dso/ has a cam0 too.
      return SearchFolder(folder / mav0->name, within, depth + 1);
    }
    if (dataset::HoldsAslRecording(entries) || Lower(folder.path.filename().string()) == "mav0") {
      if (on_disk) within.path = folder.path;
      if (!on_disk) within.folder = folder.path.string();
      return found_.push_back({std::move(within), !on_disk, dataset::SizeOfImuLog(folder)});
    }
    if (on_disk && TakeBag(folder.path)) return;
    // A recording often lies beside its own bag or tar, which then adds nothing.
    std::set<std::string> unpacked;
    for (const FolderEntry& entry : entries) {
      if (!entry.is_folder && IsZipName(entry.name))
        unpacked.insert(entry.name.substr(0, entry.name.size() - 4));
    }
    for (const FolderEntry& entry : entries) {
      const Place place = folder / entry.name;
      if (entry.is_folder) {
        const size_t before = found_.size();
        SearchFolder(place, within, depth + 1);
        if (found_.size() > before) unpacked.insert(entry.name);
      } else if (IsZipName(entry.name)) {
        if (folder.volume->HasFile(place.path)) SearchArchive(place, within, depth + 1);
      } else if (!unpacked.contains(place.path.stem().string())) {
        SearchOtherFile(place, on_disk, depth + 1);
      }
    }
  }

  void SearchOtherFile(const Place& file, bool on_disk, int depth) {
    const std::string name = Lower(file.path.filename().string());
    const bool tar = IsArchiveName(name);
    const bool bag = dataset::HasBagExtension(name);
    if (!on_disk && (tar || bag)) {
      hint_ = {file.Describe() + " is within an archive.", "Unpack that, and give the folder."};
    } else if (tar) {
      if (dataset::KindOfFile(file.path) == dataset::FileKind::kTar) SearchArchive(file, {}, depth);
    } else if (bag) {
      TakeBag(file.path);
    } else if (on_disk && !hint_ &&
               (dataset::HasVideoExtension(name) || Contains(name, ".tar.") ||
                name.ends_with(".tgz") || name.ends_with(".zstd") || name.ends_with(".7z"))) {
      hint_ = dataset::ExplainForeignFile(file.path);
    }
  }

  bool TakeBag(const std::filesystem::path& path) {
    SequenceSource source;
    source.path = path;
    source.bag_files = dataset::FilesOfBag(path);
    if (source.bag_files.empty()) return false;
    found_.push_back({std::move(source)});
    return true;
  }

  void SearchArchive(const Place& zip, SequenceSource within, int depth) {
    if (within.path.empty()) {
      within.path = zip.path;
    } else {
      within.archives.push_back(zip.path.string());
    }
    try {
      SearchFolder({zip.volume->OpenArchive(zip.path), ""}, within, depth);
    } catch (const DatasetError& error) {
      if (std::ssize(failures_) >= dataset::kMaxNestedArchives) throw;
      failures_.push_back(error.problem());
      found_.push_back({std::move(within)});
    }
  }

  std::vector<FoundSequence> found_;
  std::optional<Problem> too_deep_;
  std::vector<Problem> failures_;
  std::optional<Problem> hint_;
  std::set<std::string> visited_;
};

/// Absolute, and with the names of symbolic links kept where possible: they name the sequence.
std::filesystem::path TidyDatasetPath(const std::filesystem::path& given) {
  std::error_code error;
  if (!std::filesystem::exists(given, error) || access(given.c_str(), R_OK) != 0) {
    const bool denied = errno == EACCES;
    throw DatasetError(fmt::format("{}: {}.", Printable(given.string()),
                                   denied ? "permission denied" : "no such file or folder"),
                       denied ? "Give this user permission to read it." : "Check the path.");
  }
  std::filesystem::path path = std::filesystem::absolute(given);
  const bool climbs = std::find(path.begin(), path.end(), "..") != path.end();
  path = climbs ? std::filesystem::canonical(path) : path.lexically_normal();
  return path.has_filename() ? path : path.parent_path();
}

std::filesystem::path JoinedLocation(std::filesystem::path path, const SequenceSource& source) {
  for (const std::string& archive : source.archives) path /= archive;
  return source.folder.empty() ? path : path / source.folder;
}

/// The folders and archives down to a sequence, without those that add nothing to its name.
std::vector<std::string> NameParts(const SequenceSource& source) {
  std::vector<std::string> parts;
  for (const auto& step : JoinedLocation(source.path, source).relative_path()) {
    const std::string part = (IsArchiveName(step.string()) ? step.stem() : step).string();
    if (Lower(part) != "mav0" && (parts.empty() || parts.back() != part)) parts.push_back(part);
  }
  if (!source.bag_files.empty() && !parts.empty()) parts.back() = dataset::StemOfBag(source);
  if (parts.empty()) parts.emplace_back("sequence");
  return parts;
}

/// Of copies, a folder is kept before an archive, and otherwise the first.
std::vector<SequenceSource> WithoutPackedCopies(std::vector<FoundSequence> found) {
  std::vector<bool> dropped(found.size());
  for (size_t i = found.size(); i-- > 0;) {
    const FoundSequence& copy = found[i];
    if (!copy.packed || copy.imu_log_bytes == 0) continue;
    for (size_t k = 0; k < found.size() && !dropped[i]; ++k) {
      if (k == i || dropped[k] || found[k].imu_log_bytes != copy.imu_log_bytes) continue;
      const bool is_namesake = NameParts(copy.source) == NameParts(found[k].source);
      dropped[i] = dataset::IsPackedCopy(copy.source, found[k].source, is_namesake);
    }
  }
  std::vector<SequenceSource> sources;
  for (size_t i = 0; i < found.size(); ++i) {
    if (!dropped[i]) sources.push_back(std::move(found[i].source));
  }
  return sources;
}

void NameSequences(std::vector<SequenceSource>& sources) {
  const std::vector<std::vector<std::string>> parts = Mapped(sources, NameParts);
  std::set<std::string> taken;
  for (size_t i = 0; i < sources.size(); ++i) {
    size_t count = 1;
    for (const auto& other : parts) {
      if (other == parts[i]) continue;
      const auto differs =
          std::mismatch(parts[i].rbegin(), parts[i].rend(), other.rbegin(), other.rend()).first;
      count = std::max(count, static_cast<size_t>(differs - parts[i].rbegin()) + 1);
    }
    std::string name;
    for (size_t k = parts[i].size() - std::min(count, parts[i].size()); k < parts[i].size(); ++k) {
      name += (name.empty() ? "" : "/") + parts[i][k];
    }
    // A folder and a zip of one name may hold different recordings.
    std::string unique = name;
    for (int copy = 2; !taken.insert(Printable(unique)).second; ++copy) {
      unique = fmt::format("{}-{}", name, copy);
    }
    sources[i].name = Printable(unique);
    sources[i].unescaped_name = std::move(unique);
  }
}

}  // namespace

std::string SequenceSource::Location() const {
  return Printable(JoinedLocation(path, *this).string());
}

std::vector<SequenceSource> FindSequences(const std::vector<std::filesystem::path>& paths) {
  std::vector<FoundSequence> all;
  std::set<std::filesystem::path> seen;
  for (const std::filesystem::path& path : paths) {
    SequenceSearch search;
    std::vector<FoundSequence> found = search.Run(TidyDatasetPath(path));
    if (found.empty()) {
      const std::string cause = Printable(path.string()) + ": holds no sequence.";
      const std::optional<Problem>& hint = search.hint();
      throw hint ? DatasetError(cause + " " + hint->cause, hint->cure)
                 : DatasetError(cause, kGiveDataset);
    }
    for (FoundSequence& sequence : found) {
      const SequenceSource& source = sequence.source;
      const auto identity = JoinedLocation(std::filesystem::weakly_canonical(source.path), source);
      if (seen.insert(identity).second) all.push_back(std::move(sequence));
    }
  }
  std::vector<SequenceSource> sources = WithoutPackedCopies(std::move(all));
  dataset::JoinSplitBags(sources);
  NameSequences(sources);
  return sources;
}

std::vector<TopicSummary> ListTopics(const SequenceSource& source) {
  if (source.bag_files.empty()) return {};
  const auto bag = dataset::OpenBagIndex(source.Location(), source.bag_files);
  std::multimap<std::string, const dataset::Topic*> by_name;
  for (const dataset::Topic& topic : bag->topics) {
    if (!topic.is_frame_pair) by_name.emplace(topic.name, &topic);
  }
  return Mapped(by_name, [](const auto& entry) {
    return TopicSummary{entry.first, entry.second->type, entry.second->messages};
  });
}

}  // namespace rivio
