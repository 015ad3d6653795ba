#include "dataset/formats/asl/image_index.h"

#include <map>

#include "common/lists.h"
#include "common/statistics.h"
#include "dataset/tables/table_reader.h"
#include "dataset/tables/time_order.h"

namespace rivio::dataset {
namespace {

void StampImages(const std::string& header_unit, std::span<const Stamp> stamps, ImageIndex& index,
                 Warnings& warnings) {
  const StampUnit unit =
      RecogniseUnit(index.name, stamps, {StampUnit::kNanoseconds, 2, header_unit}, warnings);
  for (size_t i = 0; i < stamps.size(); ++i) {
    index.images[i].t_ns = RequireNanoseconds(index.name, stamps[i], unit);
  }
}

/// The frames that the zeroed lines had room for. `images` are in the order of their `lines`.
std::vector<int64_t> StampsOfZeroedRows(const TableReader& table, std::span<const size_t> lines,
                                        std::span<const IndexedImage> images) {
  std::map<size_t, uint64_t> bytes_before_row;
  for (const LostText& lost : table.lost_text()) {
    if (lost.is_padding) continue;
    bytes_before_row[std::ranges::lower_bound(lines, lost.line) - lines.begin()] += lost.bytes;
  }
  std::vector<int64_t> lost_ns;
  if (bytes_before_row.empty()) return lost_ns;
  const int64_t period_ns = FramePeriodNs(images);
  const auto stamp_of = [&](size_t row) {
    return row < images.size() ? std::optional(images[row].t_ns) : std::nullopt;
  };
  for (const auto& [row, bytes] : bytes_before_row) {
    AddAll(lost_ns, SpreadStamps(table.RowsIn(bytes), stamp_of(row - 1), stamp_of(row), period_ns));
  }
  return lost_ns;
}

std::optional<Stamp> StampOfImageName(const FolderEntry& entry) {
  if (entry.is_folder || !HasImageExtension(entry.name)) return std::nullopt;
  return EndingNumber(std::string_view(entry.name).substr(0, entry.name.rfind('.')));
}

std::multimap<Stamp, std::string> ImagesByNumber(std::span<const FolderEntry> entries) {
  std::multimap<Stamp, std::string> images;
  for (const FolderEntry& entry : entries) {
    if (const auto stamp = StampOfImageName(entry)) images.emplace(*stamp, entry.name);
  }
  return images;
}

}  // namespace

ImageIndex ReadImageIndex(std::unique_ptr<ByteStream> stream, Warnings& warnings) {
  const size_t earlier_warnings = warnings.size();
  TableReader table(std::move(stream), warnings);
  size_t stamp_column = table.StampColumn();
  if (HasImageExtension(table.Text(0))) stamp_column = std::max<size_t>(stamp_column, 1);
  // Without a column of names, images are named after their stamps.
  size_t name_column = table.FindColumn("filename file image name path").value_or(stamp_column);
  for (size_t i = 0; i < table.columns() && name_column == stamp_column; ++i) {
    if (i != stamp_column && !table.TryNumber(i)) name_column = i;
  }
  ImageIndex index = {table.name(), {}};
  std::vector<IndexedImage>& images = index.images;
  std::vector<Stamp> stamps;
  std::vector<size_t> lines;
  do {
    const std::string_view name = table.Text(name_column);
    if (!table.line_was_ended() && !images.empty() && HasImageExtension(images.back().name) &&
        !HasImageExtension(name)) {
      table.WarnOfCutRow(table.line_number());
      continue;
    }
    stamps.push_back(table.StampAt(stamp_column));
    images.push_back({0, std::string(name)});
    lines.push_back(table.line_number());
  } while (table.Next());
  index.is_damaged = warnings.size() > earlier_warnings;
  RefuseRoundedStamps(table.name(), stamps, [&](size_t a, size_t b) {
    return name_column != stamp_column && images[a].name == images[b].name;
  });
  StampImages(table.UnitOf(stamp_column), stamps, index, warnings);
  index.lost_ns = StampsOfZeroedRows(table, lines, images);
  MakeStrictlyIncreasing(index.name, images, warnings);
  return index;
}

std::optional<Stamp> EndingNumber(std::string_view text) {
  text.remove_prefix(text.find_last_not_of("0123456789.") + 1);
  return ParseStamp(text.substr(text.starts_with('.') ? 1 : 0));
}

bool IsStampNamedImage(const FolderEntry& entry) {
  return StampOfImageName(entry).has_value();
}

bool NamesGiveStamps(std::span<const FolderEntry> entries) {
  const std::multimap<Stamp, std::string> images = ImagesByNumber(entries);
  const auto counted = std::ranges::count_if(images, [&](const auto& image) {
    return image.first.billionths == 0 && images.contains({image.first.whole - 1, 0});
  });
  return !images.empty() && 2 * counted <= std::ssize(images);
}

ImageIndex IndexByNames(const std::string& folder, std::span<const FolderEntry> entries,
                        Warnings& warnings) {
  if (!NamesGiveStamps(entries)) {
    throw DatasetError(folder + ": the images are numbered, and nothing gives their times.",
                       "Add a data.csv with the timestamp and the file name of each, or name them "
                       "after their timestamps.");
  }
  ImageIndex index = {folder, {}};
  std::vector<Stamp> stamps;
  for (const auto& [stamp, name] : ImagesByNumber(entries)) {
    stamps.push_back(stamp);
    index.images.push_back({0, name});
  }
  StampImages("", stamps, index, warnings);
  MakeStrictlyIncreasing(folder, index.images, warnings);
  return index;
}

int64_t FramePeriodNs(std::span<const IndexedImage> images) {
  std::vector<int64_t> steps_ns;
  for (size_t i = 1; i < images.size(); ++i) {
    steps_ns.push_back(std::abs(images[i].t_ns - images[i - 1].t_ns));
  }
  return steps_ns.empty() ? 1 : std::max<int64_t>(Quantile(steps_ns, 0.25), 1);
}

std::vector<int64_t> SpreadStamps(size_t count, std::optional<int64_t> before_ns,
                                  std::optional<int64_t> after_ns, int64_t period_ns) {
  const auto steps = static_cast<int64_t>(count) + 1;
  const int64_t step_ns = before_ns && after_ns ? (*after_ns - *before_ns) / steps : period_ns;
  std::vector<int64_t> stamps_ns;
  std::optional<int64_t> t_ns = before_ns ? before_ns : after_ns;
  while (t_ns && stamps_ns.size() < count) {
    t_ns = StampInNanoseconds({*t_ns, 0}, StampUnit::kNanoseconds, before_ns ? step_ns : -step_ns);
    if (t_ns) stamps_ns.push_back(*t_ns);
  }
  return stamps_ns;
}

}  // namespace rivio::dataset
