#include <algorithm>

#include "dataset/formats/asl/unlisted_images.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

/// The input is an index, a line "--", and the names in its folder of images.
void FuzzOne(std::string_view input) {
  const size_t end_of_index = std::min(input.find("\n--\n"), input.size());
  ImageFolderListing folder;
  for (size_t start = end_of_index + 4, end = 0; start < input.size(); start = end + 1) {
    end = std::min(input.find('\n', start), input.size());
    folder.entries.push_back({std::string(input.substr(start, end - start))});
  }
  Warnings warnings;
  const auto require_increasing = [](const ImageIndex& index) {
    const auto repeat =
        std::ranges::adjacent_find(index.images, std::greater_equal(), &IndexedImage::t_ns);
    Require(!index.images.empty() && repeat == index.images.end(), "stamps strictly increase");
  };
  Attempt([&] { require_increasing(IndexByNames("folder", folder.entries, warnings)); });

  const ImageIndex listed = ReadImageIndex(
      std::make_unique<MemoryStream>("index", input.substr(0, end_of_index)), warnings);
  ImageIndex index = listed;
  AddUnlistedImages(
      folder, [] { return StampRange(); }, index, warnings);
  require_increasing(index);
  for (const IndexedImage& row : listed.images) {
    const auto kept = std::ranges::lower_bound(index.images, row.t_ns, {}, &IndexedImage::t_ns);
    Require(kept != index.images.end() && kept->name == row.name, "listed images stay");
  }
  Require(index.images.size() <= listed.images.size() + folder.entries.size(),
          "only images that are there are added");
  for (const Problem& warning : warnings) RequirePrintable(warning.Text());
}
