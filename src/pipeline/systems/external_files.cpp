#include "pipeline/systems/external_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "common/text/strings.h"
#include "pipeline/batch/shared_sequence.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> TrajectoryFilesIn(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const std::string extension = Lower(entry.path().extension().string());
    const bool is_known = extension == ".bag" || extension == ".mcap" ||
                          std::ranges::count(kExternalExtensions, extension) > 0;
    if (is_known && entry.is_regular_file(error) &&
        !entry.path().filename().string().starts_with('.'))
      files.push_back(entry.path());
  }
  std::ranges::sort(files, [](const fs::path& a, const fs::path& b) {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  });
  return files;
}

std::optional<fs::path> FileNamedAfter(const std::string& sequence, const fs::path& folder) {
  for (const char* extension : kExternalExtensions) {
    fs::path file = folder / (sequence + extension);
    if (fs::exists(file)) return file;
  }
  return std::nullopt;
}

/// A ROS 2 bag is a folder too.
bool IsFolderOfTrajectories(const fs::path& path) {
  return fs::is_directory(path) && !fs::exists(path / "metadata.yaml");
}

}  // namespace

std::vector<fs::path> FindExternalRuns(const ExternalSystem& system, const std::string& sequence,
                                       bool is_only_sequence) {
  const fs::path root = PathForSequence(system.path, sequence);
  if (!IsFolderOfTrajectories(root) || FileNamedAfter(sequence, root)) return {};
  // The last two are where OpenVINS' ov_eval has them.
  for (const fs::path& folder : {root, root / system.name, root / "algorithms" / system.name}) {
    std::vector<fs::path> files = TrajectoryFilesIn(folder / sequence);
    if (!files.empty()) return files;
  }
  const bool is_of_sequence =
      root != system.path || (is_only_sequence && (root / "").parent_path().filename() == sequence);
  return is_of_sequence ? TrajectoryFilesIn(root) : std::vector<fs::path>();
}

fs::path FindExternalFile(const ExternalSystem& system, const std::string& sequence) {
  fs::path path = PathForSequence(system.path, sequence);
  if (!IsFolderOfTrajectories(path)) return path;
  if (const std::optional<fs::path> file = FileNamedAfter(sequence, path)) return *file;
  throw InputError(
      fmt::format("{0}: there is no {1}.tum, .txt or .csv for {2}, and no folder {1} with such "
                  "files. Add it, or rename it.",
                  path.string(), Printable(sequence), system.name));
}

}  // namespace rivio
