#include "dataset/formats/asl/image_files.h"

#include <algorithm>

#include "common/lists.h"
#include "common/text/strings.h"
#include "dataset/frames/cadence.h"
#include "dataset/input_limits.h"

namespace rivio::dataset {
namespace {

/// An index may hold paths from the machine that recorded it. Only plain relative paths are
/// followed, so no name leads out of the camera's folder.
std::string NameWithinFolder(std::string name) {
  std::ranges::replace(name, '\\', '/');
  const bool plain = !name.starts_with('/') && name.find("./") == std::string::npos &&
                     name.find(':') == std::string::npos;
  return plain ? name : name.substr(name.rfind('/') + 1);
}

/// Other names to try: images are often converted or moved without their index being rewritten.
std::vector<std::string> OtherNames(const std::string& name) {
  const std::string base = name.substr(name.rfind('/') + 1);
  const size_t mark = base.find_last_of(".,");
  const bool has_extension = mark != std::string::npos && !IsDigit(base[mark + 1]);
  const std::string stem = has_extension ? base.substr(0, mark) : base;
  std::vector<std::string> names = {base};
  for (const char* extension : {".png", ".jpg", ".jpeg", ".PNG", ".JPG", ".JPEG"}) {
    names.push_back(stem + extension);
  }
  return names;
}

class ImageFiles : public ImageStream {
 public:
  ImageFiles(const Place& root, Place folder, ImageIndex index)
      : below_root_(root.path.empty() ? folder.path : folder.path.lexically_relative(root.path)),
        folder_(std::move(folder)),
        index_(std::move(index)),
        stamps_ns_(StampsOf(index_.images)) {}

  std::string name() const override { return index_.name; }
  const std::vector<int64_t>& stamps_ns() const override { return stamps_ns_; }
  std::vector<int64_t> lost_stamps_ns() const override { return index_.lost_ns; }

  StoredImage Read(size_t row) const override {
    thread_local std::vector<uint8_t> buffer;
    const auto read = [&](const std::string& name) {
      return folder_.volume->Read(folder_.path / name, kMaxImageFileBytes, buffer);
    };
    const std::string name = NameWithinFolder(index_.images[row].name);
    if (const auto file = read(name)) return {*file};
    for (const std::string& other : OtherNames(name)) {
      if (const auto file = read(other)) return {*file};
    }
    throw DatasetError(Describe(row) + ": the image is missing.", "Copy the images again.");
  }

  std::optional<std::string> FileOf(size_t row) const override {
    std::vector<std::string> names = {NameWithinFolder(index_.images[row].name)};
    AddAll(names, OtherNames(names[0]));
    const auto found = std::ranges::find_if(names, [&](const std::string& name) {
      return folder_.volume->HasFile(folder_.path / name);
    });
    return (below_root_ / (found != names.end() ? *found : names[0])).lexically_normal().string();
  }

  std::string Describe(size_t row) const override {
    return (folder_ / NameWithinFolder(index_.images[row].name)).Describe();
  }

 private:
  std::filesystem::path below_root_;
  Place folder_;
  ImageIndex index_;
  std::vector<int64_t> stamps_ns_;
};

}  // namespace

std::unique_ptr<ImageStream> OpenImageFiles(const Place& root, Place folder, ImageIndex index) {
  return std::make_unique<ImageFiles>(root, std::move(folder), std::move(index));
}

ImageFolderListing ListImagesOf(const ImageIndex& index, const Place& folder) {
  const std::string name = NameWithinFolder(index.images[index.images.size() / 2].name);
  if (const size_t slash = name.rfind('/'); slash != std::string::npos) {
    std::vector<FolderEntry> entries = (folder / name.substr(0, slash)).List();
    if (!entries.empty()) return {name.substr(0, slash + 1), std::move(entries)};
  }
  return {"", folder.List()};
}

}  // namespace rivio::dataset
