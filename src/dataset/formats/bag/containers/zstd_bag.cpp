// rosbag2 can compress each file whole. Its messages are read in any order, so it is unpacked
// first.

#include <fmt/core.h>
#include <unistd.h>
#include <zstd.h>

#include <cerrno>
#include <utility>

#include "common/files/atomic_file.h"
#include "dataset/formats/bag/containers/container.h"
#include "dataset/input_limits.h"
#include "dataset/io/file_kind.h"

namespace rivio::dataset {
namespace {

class ZstdFile {
 public:
  explicit ZstdFile(const BagFile& file) : name_(file.name), packed_(file.path) {
    if (!context_) throw std::bad_alloc();
  }

  /// Empty at the end, and where the data is damaged or no zstd. Valid until the next call.
  std::string_view NextPiece() {
    ZSTD_outBuffer to = {piece_.data(), piece_.size(), 0};
    while (to.pos < to.size && !is_damaged_) {
      const ByteSpan bytes = packed_.View(packed_bytes_, ZSTD_DStreamInSize());
      ZSTD_inBuffer from = {bytes.data(), bytes.size(), 0};
      const size_t before = to.pos;
      is_damaged_ = ZSTD_isError(ZSTD_decompressStream(context_.get(), &to, &from)) != 0;
      packed_bytes_ += from.pos;
      if (from.pos == 0 && to.pos == before) break;
    }
    unpacked_bytes_ += to.pos;
    CheckUnpackedSize(name_, 0, unpacked_bytes_, packed_.size());
    return {piece_.data(), to.pos};
  }

  bool is_damaged() const { return is_damaged_; }

 private:
  std::string name_;
  ByteWindow packed_;
  std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
  std::string piece_ = std::string(kMebibyte, '\0');
  uint64_t packed_bytes_ = 0;
  uint64_t unpacked_bytes_ = 0;
  bool is_damaged_ = false;
};

/// A container in a temporary file without a name, which so ends with the process, however that
/// ends.
class UnpackedBag : public Container {
 public:
  UnpackedBag() : descriptor_(OpenDraft(folder_, draft_)) {
    if (descriptor_ < 0) FailToWrite(folder_, errno);
  }
  UnpackedBag(const UnpackedBag&) = delete;
  UnpackedBag& operator=(const UnpackedBag&) = delete;
  ~UnpackedBag() override {
    DropName();
    close(descriptor_);
  }

  void Fill(const std::string& name, FileKind kind, std::string_view piece, ZstdFile& rest) {
    const bool needs_name = kind == FileKind::kSqlite;  // SQLite cannot open a file without one.
    if (!needs_name) DropName();
    for (; !piece.empty(); piece = rest.NextPiece()) WriteAll(descriptor_, piece, folder_);
    if (rest.is_damaged())
      throw DatasetError(name + ": its zstd data is damaged.", "Copy it again.");
    inner_ = needs_name ? OpenSqliteBag({draft_, name}, /*keep_open=*/true)
                        : OpenMcap({fmt::format("/proc/self/fd/{}", descriptor_), name});
    DropName();
  }

  std::optional<TimeSpan> ArrivalSpan() override { return inner_->ArrivalSpan(); }
  void Scan(MessageSink& sink, Warnings& warnings) override { inner_->Scan(sink, warnings); }
  ByteSpan Read(const MessagePlace& place, ChunkCache& cache) const override {
    return inner_->Read(place, cache);
  }

 private:
  void DropName() {
    if (!draft_.empty()) unlink(std::exchange(draft_, {}).c_str());
  }

  std::filesystem::path folder_ = std::filesystem::temp_directory_path();
  std::filesystem::path draft_;
  int descriptor_;
  std::unique_ptr<Container> inner_;
};

}  // namespace

std::unique_ptr<Container> OpenZstdBag(const BagFile& file) {
  ZstdFile packed(file);
  const std::string_view first = packed.NextPiece();
  const FileSignature* signature = RecogniseFile(first);
  const FileKind kind = signature != nullptr ? signature->kind : FileKind::kOther;
  if (kind != FileKind::kMcap && kind != FileKind::kSqlite) return nullptr;
  auto bag = std::make_unique<UnpackedBag>();
  bag->Fill(file.name, kind, first, packed);
  return bag;
}

}  // namespace rivio::dataset
