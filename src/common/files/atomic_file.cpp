#include "common/files/atomic_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <system_error>
#include <utility>

namespace rivio {
namespace {

constexpr size_t kWriteBufferBytes = 1 << 16;

void MakeFolders(const std::filesystem::path& folder) {
  std::error_code error;
  if (!folder.empty()) std::filesystem::create_directories(folder, error);
  if (error) FailToWrite(folder, error.value());
}

}  // namespace

AtomicFile::AtomicFile(std::filesystem::path file) : file_(std::move(file)) {
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(file_, ignored);
  if (exists(status) && !is_regular_file(status)) {
    descriptor_ = open(file_.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    // Renaming onto a link, such as /dev/stdout, would replace the link itself.
    if (exists(status) && std::filesystem::is_symlink(file_, ignored)) {
      file_ = std::filesystem::canonical(file_);
    }
    MakeFolders(file_.parent_path());
    descriptor_ = OpenDraft(file_.parent_path(), draft_);
  }
  if (descriptor_ < 0) FailToWrite(file_, errno);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void AtomicFile::Write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() <= kWriteBufferBytes) {
    buffer_ += bytes;
    return;
  }
  WriteThrough(buffer_);
  buffer_.clear();
  WriteThrough(bytes);
}

void AtomicFile::Commit() {
  WriteThrough(buffer_);
  // A network file system may report a full disk only here.
  if (close(std::exchange(descriptor_, -1)) != 0) FailToWrite(file_, errno);
  if (!draft_.empty() && rename(draft_.c_str(), file_.c_str()) != 0) FailToWrite(file_, errno);
  draft_.clear();
}

void AtomicFile::WriteThrough(std::string_view bytes) {
  WriteAll(descriptor_, bytes, file_);
}

void WriteFileAtomically(const std::filesystem::path& file, std::string_view bytes) {
  AtomicFile output(file);
  output.Write(bytes);
  output.Commit();
}

void WriteFileAtomically(const std::filesystem::path& file, const TextWriter& write) {
  AtomicFile out(file);
  write([&out](std::string_view piece) { out.Write(piece); });
  out.Commit();
}

void RequireWritableFolder(const std::filesystem::path& folder) {
  MakeFolders(folder);
  std::filesystem::path probe;
  const int descriptor = OpenDraft(folder, probe);
  if (descriptor < 0) FailToWrite(folder, errno);
  const int error = write(descriptor, "\n", 1) == 1 ? 0 : errno;
  close(descriptor);
  unlink(probe.c_str());
  if (error != 0) FailToWrite(folder, error);
}

bool IsAbandonedDraft(const std::filesystem::path& file) {
  return file.filename().string().starts_with(kDraftPrefix);
}

void FailToWrite(const std::filesystem::path& place, int error) {
  std::string_view cure = "Choose a place where you may write.";
  if (error == ENOSPC || error == EDQUOT) cure = "The disk is full: free some space.";
  if (error == EFBIG) cure = "Raise the limit on file size (ulimit -f).";
  if (error == ENOTDIR || error == EEXIST) cure = "A file stands where a folder is needed.";
  if (error == EISDIR) cure = "Name a file, not a folder.";
  throw OutputError(fmt::format("cannot write {}: {}. {}", place.string(),
                                std::generic_category().message(error), cure));
}

int OpenDraft(const std::filesystem::path& folder, std::filesystem::path& draft) {
  static std::atomic<unsigned> serial = 0;
  while (true) {
    // Process ids repeat between containers and between the nodes of a cluster.
    draft = folder / fmt::format("{}{}-{}", kDraftPrefix, getpid(), serial++);
    const int descriptor = open(draft.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0 || errno != EEXIST) return descriptor;
  }
}

void WriteAll(int descriptor, std::string_view bytes, const std::filesystem::path& place) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) FailToWrite(place, errno);
    if (written > 0) bytes.remove_prefix(static_cast<size_t>(written));
  }
}

}  // namespace rivio
