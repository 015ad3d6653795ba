#include "dataset/recording.h"

#include <algorithm>

#include "common/fingerprint.h"
#include "common/lists.h"
#include "dataset/formats/asl/asl_recording.h"
#include "dataset/formats/bag/bag_recording.h"
#include "dataset/frames/camera_images.h"
#include "dataset/tables/table_row.h"

namespace rivio::dataset {

std::optional<Eigen::Array2i> Recording::SizeOfImages(size_t camera) const {
  if (LacksCamera(camera)) return std::nullopt;
  Warnings given_on_opening;
  return CameraImages(OpenCamera(camera, given_on_opening), nullptr, given_on_opening).size_px();
}

std::unique_ptr<Recording> OpenRecording(const SequenceSource& source,
                                         const SequenceOptions& options) {
  if (source.bag_files.empty()) return OpenAslRecording(source, options);
  return OpenBagRecording(OpenBagIndex(source.Location(), source.bag_files), source.path, options);
}

std::string StampOfImages(const SequenceSource& source) {
  using Options = std::filesystem::directory_options;
  constexpr int kImageDepth = 2;  // cam0/data/<image>
  std::vector<std::string> stamps = Mapped(source.bag_files, StampOfFile);
  std::error_code error;
  std::filesystem::recursive_directory_iterator entry(
      source.path, Options::follow_directory_symlink | Options::skip_permission_denied, error);
  if (error) stamps.push_back(StampOfFile(source.path));  // An archive.
  for (; !error && entry != end(entry); entry.increment(error)) {
    if (entry.depth() < kImageDepth && !HasImageExtension(entry->path().native())) continue;
    entry.disable_recursion_pending();
    stamps.push_back(StampOfFile(entry->path()));
  }
  std::sort(stamps.begin(), stamps.end());
  Fingerprint fingerprint;
  for (const std::string& stamp : stamps) fingerprint.AddText(stamp);
  return fingerprint.Hex();
}

}  // namespace rivio::dataset
