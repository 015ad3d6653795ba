#include "dataset/formats/asl/unlisted_images.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "common/statistics.h"
#include "common/text/display.h"
#include "dataset/tables/table_row.h"

namespace rivio::dataset {
namespace {

constexpr std::string_view kLettersOfNumbers = "0123456789.";

std::string_view StemOfImage(std::string_view name) {
  name.remove_prefix(name.find_last_of("/\\") + 1);
  return HasImageExtension(name) ? name.substr(0, name.rfind('.')) : name;
}

/// What a camera's names have around their numbers, such as "image_0_". It tells its images from
/// another camera's and from a mask.
class NamePattern {
 public:
  explicit NamePattern(std::span<const IndexedImage> images) {
    std::string_view a = StemOfImage(images[images.size() / 4].name);
    std::string_view b = StemOfImage(images[3 * images.size() / 4].name);
    start_ = {a.begin(), std::ranges::mismatch(a, b).in1};
    start_.resize(start_.find_last_not_of(kLettersOfNumbers) + 1);
    a.remove_prefix(start_.size());
    b.remove_prefix(start_.size());
    end_ = {std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first.base(), a.end()};
    end_.erase(0, end_.find_first_not_of(kLettersOfNumbers));
  }

  /// The count, stamp or date within a name. Empty if the name is of another pattern.
  std::string_view NumberIn(std::string_view name) const {
    std::string_view number = StemOfImage(name);
    if (!number.starts_with(start_)) return {};
    number.remove_prefix(start_.size());
    if (!number.ends_with(end_)) return {};
    number.remove_suffix(end_.size());
    return number.find_first_not_of("0123456789._-:") == std::string_view::npos ? number : "";
  }

 private:
  std::string start_;
  std::string end_;
};

struct NumberedImage {
  std::string_view file;             ///< Empty if the folder lacks it.
  std::optional<int64_t> listed_ns;  ///< The stamp that the index gives it.
};

/// Counts without leading zeros sort rightly by their length first.
using ImagesInOrder = std::map<std::pair<size_t, std::string_view>, NumberedImage>;

/// How the number in a name gives the stamp in the index.
struct NameClock {
  StampUnit unit = StampUnit::kNanoseconds;
  int64_t offset_ns = 0;

  std::optional<int64_t> StampOf(std::string_view number) const {
    const std::optional<Stamp> stamp = EndingNumber(number);
    return stamp ? StampInNanoseconds(*stamp, unit, offset_ns) : std::nullopt;
  }
};

/// One that fits nine rows in ten, to the millisecond.
std::optional<NameClock> FindNameClock(std::span<const IndexedImage> listed,
                                       const NamePattern& pattern) {
  constexpr int64_t kToleranceNs = 1'000'000;
  for (const StampUnit unit : kStampUnits) {
    std::vector<int64_t> offsets_ns;
    for (const IndexedImage& image : listed) {
      const auto named_ns = NameClock{unit}.StampOf(pattern.NumberIn(image.name));
      if (named_ns) offsets_ns.push_back(image.t_ns - *named_ns);
    }
    if (offsets_ns.empty()) continue;
    // Any offset would fit a single row.
    const int64_t offset_ns = listed.size() > 1 ? Median(offsets_ns) : 0;
    const StampRange near = {offset_ns - kToleranceNs, offset_ns + kToleranceNs};
    const auto fitting =
        std::ranges::count_if(offsets_ns, [&](auto o) { return near.Contains(o); });
    if (10 * fitting >= 9 * std::ssize(listed)) return NameClock{unit, offset_ns};
  }
  return std::nullopt;
}

std::vector<IndexedImage> StampedByName(const ImagesInOrder& images, const NameClock& clock,
                                        const std::string& prefix) {
  std::vector<IndexedImage> unlisted;
  for (const auto& [number, image] : images) {
    const auto t_ns = image.listed_ns ? std::nullopt : clock.StampOf(number.second);
    if (t_ns) unlisted.push_back({*t_ns, prefix + std::string(image.file)});
  }
  return unlisted;
}

/// Roughly, by the listed images around them. They get no name, as they cannot be used.
std::vector<IndexedImage> StampedByOrder(const ImagesInOrder& images, int64_t period_ns) {
  std::vector<IndexedImage> unlisted;
  std::optional<int64_t> before_ns;
  size_t waiting = 0;
  const auto place_waiting = [&](std::optional<int64_t> after_ns) {
    for (const int64_t t_ns : SpreadStamps(waiting, before_ns, after_ns, period_ns)) {
      unlisted.push_back({t_ns, ""});
    }
    waiting = 0;
    before_ns = after_ns;
  };
  for (const auto& [number, image] : images) {
    if (image.listed_ns) {
      place_waiting(image.listed_ns);
    } else {
      ++waiting;
    }
  }
  place_waiting(std::nullopt);
  return unlisted;
}

/// The count of rows up to that time.
size_t RowsUpTo(int64_t t_ns, std::span<const IndexedImage> listed) {
  return std::ranges::upper_bound(listed, t_ns, {}, &IndexedImage::t_ns) - listed.begin();
}

/// Whether the index has no row near that time, and is not merely keeping a lower rate.
bool LacksRowAt(int64_t t_ns, std::span<const IndexedImage> listed, int64_t period_ns) {
  const size_t next = RowsUpTo(t_ns, listed);
  if (next > 0 && t_ns - listed[next - 1].t_ns <= period_ns / 2) return false;
  if (next == listed.size()) return true;
  if (listed[next].t_ns - t_ns <= period_ns / 2) return false;
  return next == 0 || listed[next].t_ns - listed[next - 1].t_ns - period_ns > period_ns / 2;
}

/// With the stamps that they would have. Those that cannot be stamped exactly have no name.
std::vector<IndexedImage> FindUnlisted(const ImageFolderListing& folder,
                                       std::span<const IndexedImage> listed) {
  const NamePattern pattern(listed);
  ImagesInOrder images;
  for (const FolderEntry& entry : folder.entries) {
    if (entry.is_folder || !HasImageExtension(entry.name)) continue;
    const std::string_view number = pattern.NumberIn(entry.name);
    if (!number.empty()) images[{number.size(), number}].file = entry.name;
  }
  const size_t files = images.size();
  size_t listed_files = 0;
  for (const IndexedImage& row : listed) {
    const std::string_view number = pattern.NumberIn(row.name);
    if (number.empty()) continue;
    NumberedImage& image = images[{number.size(), number}];
    if (image.listed_ns) continue;
    image.listed_ns = row.t_ns;
    if (!image.file.empty()) ++listed_files;
  }
  // An index that lists none of them is of other images.
  if (listed_files == files || listed_files == 0) return {};
  const std::optional<NameClock> clock = FindNameClock(listed, pattern);
  return clock ? StampedByName(images, *clock, folder.prefix)
               : StampedByOrder(images, FramePeriodNs(listed));
}

void DropOutsideImuLog(const std::function<StampRange()>& read_imu_range,
                       std::span<const IndexedImage> listed, std::vector<IndexedImage>& unlisted) {
  const StampRange rows = {listed.front().t_ns, listed.back().t_ns};
  const auto among_rows = [&](const IndexedImage& image) { return rows.Contains(image.t_ns); };
  if (std::ranges::all_of(unlisted, among_rows)) return;
  const StampRange imu = read_imu_range();
  const bool on_one_clock = imu.first_ns <= rows.last_ns && rows.first_ns <= imu.last_ns;
  if (!on_one_clock) return;
  std::erase_if(unlisted, [&](const IndexedImage& image) {
    return !among_rows(image) && !imu.Contains(image.t_ns);
  });
}

void MergeIntoIndex(std::vector<IndexedImage> unlisted, ImageIndex& index) {
  // Images tell better than the size of a zeroed block how many frames it hides.
  std::set<size_t> filled_gaps;
  for (const IndexedImage& image : unlisted) filled_gaps.insert(RowsUpTo(image.t_ns, index.images));
  std::erase_if(index.lost_ns,
                [&](int64_t t_ns) { return filled_gaps.contains(RowsUpTo(t_ns, index.images)); });
  for (IndexedImage& image : unlisted) {
    if (image.name.empty()) {
      index.lost_ns.push_back(image.t_ns);
    } else {
      index.images.push_back(std::move(image));
    }
  }
  std::ranges::stable_sort(index.images, {}, &IndexedImage::t_ns);
  const auto repeats = std::unique(index.images.begin(), index.images.end(),
                                   [](const auto& a, const auto& b) { return a.t_ns == b.t_ns; });
  index.images.erase(repeats, index.images.end());
}

}  // namespace

void AddUnlistedImages(const ImageFolderListing& folder,
                       const std::function<StampRange()>& read_imu_range, ImageIndex& index,
                       Warnings& warnings) {
  const size_t rows = index.images.size();
  std::vector<IndexedImage> unlisted = FindUnlisted(folder, index.images);
  const size_t found = unlisted.size();
  const int64_t period_ns = FramePeriodNs(index.images);
  std::erase_if(unlisted, [&](const IndexedImage& image) {
    return !LacksRowAt(image.t_ns, index.images, period_ns);
  });
  if (!index.is_damaged) DropOutsideImuLog(read_imu_range, index.images, unlisted);
  const size_t left_out = found - unlisted.size();
  MergeIntoIndex(std::move(unlisted), index);

  if (const size_t added = index.images.size() - rows; added > 0) {
    warnings.push_back(
        {fmt::format("{}: added {} that it does not list, stamped by name.", index.name,
                     CountOf(added, "image")),
         "Restore its rows. To leave images out, remove them or use --start and --duration."});
  }
  if (!index.lost_ns.empty()) {
    warnings.push_back({fmt::format("{}: it lacks the rows of {}, which nothing else gives a time.",
                                    index.name, CountOf(index.lost_ns.size(), "frame")),
                        "Frames that no camera has count against coverage. Restore the rows."});
  }
  if (left_out > 0) {
    warnings.push_back(
        {fmt::format("{}: left out {} that it does not list, where it has no gap or the IMU log "
                     "has no rows.",
                     index.name, CountOf(left_out, "image")),
         "To use them, add their rows."});
  }
}

}  // namespace rivio::dataset
