#include "common/files/spool.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "common/files/atomic_file.h"

namespace rivio {
namespace {

constexpr size_t kPageRecords = 128;
/// A reader often looks at the neighbour before the record that it has reached.
constexpr size_t kLookBackRecords = 4;

}  // namespace

RecordSpool::RecordSpool(std::filesystem::path folder, size_t record_bytes, size_t buffer_bytes)
    : folder_(std::move(folder)), record_bytes_(record_bytes) {
  unwritten_.reserve(buffer_bytes);
}

RecordSpool::~RecordSpool() {
  if (descriptor_ >= 0) close(descriptor_);
}

void RecordSpool::Append(const void* record) {
  if (unwritten_.size() + record_bytes_ > unwritten_.capacity()) {
    if (descriptor_ < 0) {
      std::filesystem::path draft;
      descriptor_ = OpenDraft(folder_, draft);
      if (descriptor_ < 0) FailToWrite(folder_, errno);
      unlink(draft.c_str());
    }
    WriteAll(descriptor_, {unwritten_.data(), unwritten_.size()}, folder_);
    records_in_file_ = size();
    unwritten_.clear();
  }
  const auto* bytes = static_cast<const char*>(record);
  unwritten_.insert(unwritten_.end(), bytes, bytes + record_bytes_);
}

void RecordSpool::Read(size_t index, void* record) const {
  if (index >= records_in_file_) {
    std::memcpy(record, &unwritten_.at((index - records_in_file_) * record_bytes_), record_bytes_);
    return;
  }
  if (index < first_in_page_ || index >= first_in_page_ + page_.size() / record_bytes_) {
    first_in_page_ = index - std::min(index, kLookBackRecords);
    page_.resize(std::min(kPageRecords, records_in_file_ - first_in_page_) * record_bytes_);
    for (size_t filled = 0; filled < page_.size();) {
      const ssize_t count = pread(descriptor_, &page_[filled], page_.size() - filled,
                                  static_cast<off_t>(first_in_page_ * record_bytes_ + filled));
      if (count == 0 || (count < 0 && errno != EINTR)) {
        page_.clear();
        FailToWrite(folder_, count == 0 ? EIO : errno);
      }
      if (count > 0) filled += static_cast<size_t>(count);
    }
  }
  std::memcpy(record, &page_[(index - first_in_page_) * record_bytes_], record_bytes_);
}

}  // namespace rivio
