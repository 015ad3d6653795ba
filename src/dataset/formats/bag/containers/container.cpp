#include "dataset/formats/bag/containers/container.h"

#include <fmt/core.h>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/decompress.h"
#include "dataset/io/file_kind.h"

namespace rivio::dataset {

std::unique_ptr<Container> OpenContainer(const std::filesystem::path& file) {
  const FileKind kind = KindOfFile(file);
  const BagFile named = {file, Printable(file.string())};
  if (kind == FileKind::kRosBag) return OpenRosBag(named);
  if (kind == FileKind::kMcap) return OpenMcap(named);
  if (kind == FileKind::kSqlite) return OpenSqliteBag(named);
  if (std::unique_ptr<Container> unpacked = OpenZstdBag(named)) return unpacked;
  const bool empty = DiskStream(file).size_hint() == 0;
  throw DatasetError(ExplainForeignFile(file).value_or(
      Problem{named.name + (empty ? ": the file is empty." : ": it does not start as a bag does."),
              "Was the recording or the copy cut short?"}));
}

Serialisation SerialisationNamed(std::string_view name) {
  if (name == "cdr") return Serialisation::kCdr;
  return name == "ros1" ? Serialisation::kRos1 : Serialisation::kOther;
}

bool UnpackMessage(size_t most_bytes, std::vector<uint8_t>& bytes) {
  const std::optional<uint64_t> size = ZstdContentSize(bytes);
  if (!size) return true;
  std::vector<uint8_t> unpacked(std::min<uint64_t>(*size, most_bytes));
  if (Decompress(Codec::kZstd, bytes, unpacked) != unpacked.size()) return false;
  bytes = std::move(unpacked);
  return true;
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
