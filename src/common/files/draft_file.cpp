#include "common/files/draft_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <system_error>

#include "common/files/atomic_file.h"

namespace rivio {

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
