#include "dataset/formats/asl/image_index.h"

#include "dataset/tables/table_reader.h"
#include "dataset/tables/time_order.h"

namespace rivio::dataset {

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
  const StampUnit unit = RecogniseUnit(
      table.name(), stamps, {StampUnit::kNanoseconds, 2, table.UnitOf(stamp_column)}, warnings);
  for (size_t i = 0; i < images.size(); ++i) {
    images[i].t_ns = RequireNanoseconds(table.name(), stamps[i], unit);
  }
  MakeStrictlyIncreasing(table.name(), images, warnings);
  return images;
}

}  // namespace rivio::dataset
