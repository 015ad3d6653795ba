#include "dataset/formats/bag/bag_files.h"

#include <fmt/core.h>

#include <charconv>
#include <map>

#include "common/lists.h"
#include "common/text/strings.h"
#include "dataset/formats/bag/containers/container.h"
#include "dataset/io/file_kind.h"
#include "dataset/io/volume.h"

namespace rivio::dataset {
namespace {

std::string_view WithoutBagExtension(std::string_view name) {
  const std::string lower = Lower(name);
  for (const std::string_view extension :
       {".bag", ".bag.active", ".mcap", ".db3", ".mcap.zstd", ".db3.zstd"}) {
    if (lower.ends_with(extension)) return name.substr(0, name.size() - extension.size());
  }
  return name;
}

/// Sorts the parts of each recording in a row.
struct PartName {
  std::string
      recording;  ///< Without the number, and without the date that each part has its own of.
  int number = -1;

  bool operator<(const PartName& other) const {
    return recording != other.recording ? recording < other.recording : number < other.number;
  }
};

PartName PartNameOf(const std::filesystem::path& file) {
  const std::string name = file.filename().string();
  const std::string_view stem = WithoutBagExtension(name);
  const size_t digits = stem.find_last_not_of("0123456789") + 1;
  PartName part = {std::string(stem)};
  if (digits == 0 || stem[digits - 1] != '_') return part;
  std::from_chars(stem.data() + digits, stem.data() + stem.size(), part.number);
  part.recording.resize(digits - 1);
  constexpr std::string_view kDate = "0000-00-00-00-00-00";
  std::string shape = part.recording;
  std::replace_if(shape.begin(), shape.end(), IsDigit, '0');
  if (shape.ends_with(kDate)) part.recording.resize(shape.size() - kDate.size());
  return part;
}

std::optional<TimeSpan> ArrivalsIn(const std::filesystem::path& file) {
  try {
    return OpenContainer(file)->ArrivalSpan();
  } catch (const DatasetError&) {
    return std::nullopt;
  }
}

bool Continues(const std::filesystem::path& earlier, const std::filesystem::path& later) {
  const std::optional<TimeSpan> before = ArrivalsIn(earlier);
  if (!before) return false;
  const std::optional<TimeSpan> after = ArrivalsIn(later);
  // A part that a crash cut off early shows no times.
  if (!after) return later.extension() == ".active";
  constexpr int64_t kLongestPauseNs = 1'000'000'000;
  // Much overlap shows two recordings on clocks that both start anew, as a simulator's does.
  return after->first_ns > before->first_ns &&
         std::abs(after->first_ns - before->last_ns) < kLongestPauseNs;
}

}  // namespace

bool HasBagExtension(std::string_view name) {
  return WithoutBagExtension(name).size() < name.size();
}

std::vector<std::filesystem::path> FilesOfBag(const std::filesystem::path& path) {
  const Place place = OnDisk(path);
  if (place.volume->HasFile(path)) {
    if (IsBag(KindOfFile(path)) || HasBagExtension(path.filename().string())) return {path};
    return {};
  }
  if (!place.volume->HasFile(path / "metadata.yaml")) return {};
  // The list in metadata.yaml is of no use once the folder is renamed, so the parts are looked for.
  std::multimap<PartName, std::filesystem::path> parts;
  for (const FolderEntry& entry : place.List()) {
    if (entry.is_folder || entry.name.ends_with(".bag")) continue;
    const std::filesystem::path file = path / entry.name;
    const bool has_unpacked_twin =
        file.extension() == ".zstd" && place.volume->HasFile(path / file.stem());
    if (HasBagExtension(entry.name) && !has_unpacked_twin) parts.emplace(PartNameOf(file), file);
  }
  return Mapped(parts, [](const auto& part) { return part.second; });
}

std::pair<std::filesystem::path, std::string> SplitTopic(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::exists(path, error)) return {path, ""};
  const std::string& text = path.native();
  for (size_t at = text.find(':'); at != std::string::npos; at = text.find(':', at + 1)) {
    if (std::filesystem::exists(text.substr(0, at), error))
      return {text.substr(0, at), text.substr(at + 1)};
  }
  return {path, ""};
}

void JoinSplitBags(std::vector<SequenceSource>& sources) {
  std::multimap<PartName, SequenceSource*> parts;
  for (SequenceSource& source : sources) {
    if (source.bag_files.size() != 1 || source.bag_files[0] != source.path) continue;
    PartName name = PartNameOf(source.path);
    name.recording = fmt::format("{}/{}", source.path.parent_path().string(), name.recording);
    if (name.number >= 0) parts.emplace(std::move(name), &source);
  }
  const PartName* last = nullptr;
  SequenceSource* whole = nullptr;
  for (const auto& [name, source] : parts) {
    if (last != nullptr && name.recording == last->recording && name.number - 1 == last->number &&
        Continues(whole->bag_files.back(), source->path)) {
      whole->bag_files.push_back(std::exchange(source->path, {}));
    } else {
      whole = source;
    }
    last = &name;
  }
  std::erase_if(sources, [](const SequenceSource& source) { return source.path.empty(); });
}

std::vector<std::filesystem::path> FilesOfSplitBag(const std::filesystem::path& folder) {
  const Place place = OnDisk(folder);
  if (place.Find("data.csv")) return {};  // A sensor's folder.
  std::vector<SequenceSource> bags;
  for (const FolderEntry& entry : place.List()) {
    if (entry.is_folder || !HasBagExtension(entry.name)) continue;
    SequenceSource& bag = bags.emplace_back();
    bag.path = folder / entry.name;
    bag.bag_files = {bag.path};
  }
  JoinSplitBags(bags);
  if (bags.size() > 1) {
    throw DatasetError(fmt::format("{} and {} are not parts of one recording.", bags[0].Location(),
                                   bags[1].Location()),
                       "Name one bag, or a folder that holds only the parts of one.");
  }
  return bags.empty() ? std::vector<std::filesystem::path>() : bags[0].bag_files;
}

std::string StemOfBag(const SequenceSource& source) {
  const std::string name = source.path.filename().string();
  const std::string stem(WithoutBagExtension(name));
  const bool split = source.bag_files.size() > 1 && source.bag_files[0] == source.path;
  return split ? stem.substr(0, stem.rfind('_')) : stem;
}

}  // namespace rivio::dataset
