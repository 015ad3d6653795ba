#include "dataset/formats/asl/image_index.h"

#include <map>

#include "dataset/tables/table_reader.h"
#include "dataset/tables/time_order.h"

namespace rivio::dataset {
namespace {

std::vector<IndexedImage> Stamped(const std::string& name, const std::string& header_unit,
                                  std::span<const Stamp> stamps, std::vector<IndexedImage> images,
                                  Warnings& warnings) {
  const StampUnit unit =
      RecogniseUnit(name, stamps, {StampUnit::kNanoseconds, 2, header_unit}, warnings);
  for (size_t i = 0; i < images.size(); ++i) {
    images[i].t_ns = RequireNanoseconds(name, stamps[i], unit);
  }
  MakeStrictlyIncreasing(name, images, warnings);
  return images;
}

std::optional<Stamp> StampOfImageName(const FolderEntry& entry) {
  if (entry.is_folder || !HasImageExtension(entry.name)) return std::nullopt;
  const std::string_view stem = std::string_view(entry.name).substr(0, entry.name.rfind('.'));
  return ParseStamp(stem.substr(stem.find_last_not_of("0123456789.") + 1));
}

}  // namespace

std::vector<IndexedImage> ReadImageIndex(std::unique_ptr<ByteStream> stream, Warnings& warnings) {
  TableReader table(std::move(stream), warnings);
  size_t stamp_column = table.StampColumn();
  if (HasImageExtension(table.Text(0))) stamp_column = std::max<size_t>(stamp_column, 1);
  // Without a column of names, images are named after their stamps.
  size_t name_column = table.FindColumn("filename file image name path").value_or(stamp_column);
  for (size_t i = 0; i < table.columns() && name_column == stamp_column; ++i) {
    if (i != stamp_column && !table.TryNumber(i)) name_column = i;
  }
  std::vector<IndexedImage> images;
  std::vector<Stamp> stamps;
  do {
    stamps.push_back(table.StampAt(stamp_column));
    images.push_back({0, std::string(table.Text(name_column))});
  } while (table.Next());
  RefuseRoundedStamps(table.name(), stamps, [&](size_t a, size_t b) {
    return name_column != stamp_column && images[a].name == images[b].name;
  });
  return Stamped(table.name(), table.UnitOf(stamp_column), stamps, std::move(images), warnings);
}

bool IsStampNamedImage(const FolderEntry& entry) {
  return StampOfImageName(entry).has_value();
}

std::vector<IndexedImage> IndexByNames(const std::string& folder,
                                       std::span<const FolderEntry> entries, Warnings& warnings) {
  std::multimap<Stamp, std::string> by_stamp;
  for (const FolderEntry& entry : entries) {
    if (const auto stamp = StampOfImageName(entry)) by_stamp.emplace(*stamp, entry.name);
  }
  std::vector<IndexedImage> images;
  std::vector<Stamp> stamps;
  size_t counted = 0;
  for (const auto& [stamp, name] : by_stamp) {
    if (!stamps.empty() && stamp.billionths == 0 && stamps.back() == Stamp{stamp.whole - 1, 0})
      ++counted;
    stamps.push_back(stamp);
    images.push_back({0, name});
  }
  if (2 * counted > images.size()) {
    throw DatasetError(folder + ": the images are numbered, and nothing gives their times.",
                       "Add a data.csv with the timestamp and the file name of each, or name them "
                       "after their timestamps.");
  }
  return Stamped(folder, "", stamps, std::move(images), warnings);
}

}  // namespace rivio::dataset
