#include "dataset/io/disk_stream.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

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

}  // namespace rivio::dataset
