#include "dataset/formats/bag/containers/container.h"

#include <fmt/core.h>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/file_kind.h"

namespace rivio::dataset {

std::unique_ptr<Container> OpenContainer(const std::filesystem::path& file) {
  const FileKind kind = KindOfFile(file);
  if (kind == FileKind::kRosBag) return OpenRosBag(file);
  if (kind == FileKind::kMcap) return OpenMcap(file);
  if (kind == FileKind::kSqlite) return OpenSqliteBag(file);
  const bool empty = DiskStream(file).size_hint() == 0;
  throw DatasetError(ExplainForeignFile(file).value_or(
      Problem{Printable(file.string()) +
                  (empty ? ": the file is empty." : ": it does not start as a bag does."),
              "Was the recording or the copy cut short?"}));
}

Serialisation SerialisationNamed(std::string_view name) {
  if (name == "cdr") return Serialisation::kCdr;
  return name == "ros1" ? Serialisation::kRos1 : Serialisation::kOther;
}

void CheckUnpackedSize(const std::string& name, uint64_t piece_bytes, uint64_t total_bytes,
                       uint64_t file_bytes) {
  if (piece_bytes > kMaxBagChunkBytes) {
    ThrowBagLimit(name, fmt::format("a chunk or message has {} MiB, which is over the limit of {}",
                                    piece_bytes / kMebibyte, kMaxBagChunkBytes / kMebibyte));
  }
  if (ExpandsTooMuch(file_bytes, total_bytes)) {
    ThrowBagLimit(name, fmt::format("{} bytes expand to {} MiB or more, which is over the limit",
                                    file_bytes, total_bytes / kMebibyte));
  }
}

void ThrowBagLimit(const std::string& name, const std::string& excess) {
  throw DatasetError(fmt::format("{}: {}.", name, excess),
                     "If you trust the bag, write it again without compression, and with only the "
                     "topics and the stretch that are needed.");
}

void ThrowChangedBag(const std::string& name) {
  throw DatasetError(name + ": a message cannot be read again.",
                     "Is the file damaged, or still being written?");
}

}  // namespace rivio::dataset
