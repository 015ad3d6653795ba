#include "dataset/io/disk_stream.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "common/text/strings.h"
#include "dataset/io/volume.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

[[noreturn]] void ThrowUnreadable(const std::string& name, int error) {
  if (error == ENOENT || error == ENOTDIR) ThrowMissingFile(name);
  throw DatasetError(
      fmt::format("{}: cannot be read: {}.", name, std::generic_category().message(error)),
      error == EACCES ? "Give this user permission to read it." : "Check the path and the disk.");
}

uint64_t SizeOfRegularFile(const std::filesystem::path& file) {
  struct stat status = {};
  return stat(file.c_str(), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

int OpenToRead(const std::filesystem::path& file, const std::string& name) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) ThrowUnreadable(name, errno);
  return descriptor;
}

}  // namespace

DiskStream::DiskStream(const std::filesystem::path& file)
    : ByteStream(Printable(file.string()), SizeOfRegularFile(file)),
      descriptor_(OpenToRead(file, name())) {}

DiskStream::DiskStream(const std::filesystem::path& file, std::string name, uint64_t offset,
                       uint64_t size)
    : ByteStream(std::move(name), size),
      descriptor_(OpenToRead(file, this->name())),
      bytes_left_(size) {
  Seek(offset);
}

DiskStream::~DiskStream() {
  close(descriptor_);
}

size_t DiskStream::Read(std::span<char> out) {
  out = out.first(std::min<uint64_t>(out.size(), bytes_left_));
  size_t filled = 0;
  while (filled < out.size()) {
    const ssize_t count = read(descriptor_, out.data() + filled, out.size() - filled);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) ThrowUnreadable(name(), errno);
    if (count > 0) filled += static_cast<size_t>(count);
  }
  bytes_left_ -= filled;
  return filled;
}

void DiskStream::Seek(uint64_t offset) {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) ThrowUnreadable(name(), errno);
}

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
