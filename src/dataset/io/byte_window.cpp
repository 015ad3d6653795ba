#include "dataset/io/byte_window.h"

#include <algorithm>

namespace rivio::dataset {

ByteWindow::ByteWindow(const std::filesystem::path& file)
    : file_(std::make_unique<DiskStream>(file)), size_(file_->size_hint()) {}

ByteSpan ByteWindow::View(uint64_t offset, size_t count) {
  if (offset >= size_) return {};
  count = std::min<uint64_t>(count, size_ - offset);
  if (offset < held_offset_ || offset + count > held_offset_ + held_.size()) {
    // Small records come in runs, and large ones are mostly skipped.
    constexpr size_t kLeastBytes = 8192;
    constexpr size_t kMostBytesAhead = 131'072;
    const bool is_in_run = offset >= held_offset_ && offset <= held_offset_ + held_.size();
    const size_t wanted =
        std::max({count, kLeastBytes, is_in_run ? std::min(2 * held_.size(), kMostBytesAhead) : 0});
    if (buffer_.size() < wanted) buffer_.resize(wanted);
    file_->Seek(offset);
    held_ = {buffer_.data(), file_->Read({reinterpret_cast<char*>(buffer_.data()), wanted})};
    held_offset_ = offset;
  }
  const ByteSpan rest = held_.subspan(offset - held_offset_);
  return rest.first(std::min(count, rest.size()));
}

}  // namespace rivio::dataset
