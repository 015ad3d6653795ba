#include "dataset/formats/asl/packed_copies.h"

#include <set>
#include <string>

#include "dataset/formats/asl/asl_recording.h"
#include "dataset/input_limits.h"
#include "dataset/tables/table_row.h"

namespace rivio::dataset {
namespace {

bool HaveSameBytes(ByteStream& a, ByteStream& b) {
  constexpr size_t kBlockBytes = 65'536;
  std::string of_a(kBlockBytes, '\0');
  std::string of_b(kBlockBytes, '\0');
  do {
    of_a.resize(a.Read(of_a));
    of_b.resize(b.Read(of_b));
  } while (of_a == of_b && of_a.size() == kBlockBytes);
  return of_a == of_b;
}

/// Most images are compared by their size alone, since reading all would take as long as a run.
bool IsWithin(const Place& folder, const Place& other, std::set<std::string>& visited, int depth) {
  constexpr size_t kImagesForEachOneRead = 100;
  if (!visited.insert(folder.volume->Identify(folder.path)).second) return true;
  size_t images = 0;
  for (const FolderEntry& entry : folder.List()) {
    if (entry.is_folder) {
      if (depth == kMaxFolderDepth) return false;
      if (!IsWithin(folder / entry.name, other / entry.name, visited, depth + 1)) return false;
      continue;
    }
    if (!(other / entry.name).IsFile()) return false;
    const auto file = (folder / entry.name).Open();
    const auto twin = (other / entry.name).Open();
    if (file->size_hint() != twin->size_hint()) return false;
    const bool read = !HasImageExtension(entry.name) || images++ % kImagesForEachOneRead == 0;
    if (read && !HaveSameBytes(*file, *twin)) return false;
  }
  return true;
}

}  // namespace

uint64_t SizeOfImuLog(const Place& root) {
  try {
    const Place table = ImuTableOf(root);
    return table.IsFile() ? table.Open()->size_hint() : 0;
  } catch (const DatasetError&) {
    return 0;
  }
}

bool IsPackedCopy(const SequenceSource& packed, const SequenceSource& other, bool is_namesake) {
  try {
    const Place root = OpenSource(packed);
    const Place other_root = OpenSource(other);
    if (!HaveSameBytes(*ImuTableOf(root).Open(), *ImuTableOf(other_root).Open())) return false;
    if (is_namesake) return true;
    // A calibration may lie beside mav0.
    const bool in_mav0 = SequenceFolderOf(root).path != root.path;
    std::set<std::string> visited;
    return IsWithin(SequenceFolderOf(root), in_mav0 ? SequenceFolderOf(other_root) : other_root,
                    visited, 0);
  } catch (const DatasetError&) {
    return false;  // It is then listed, and says what is wrong when it is opened.
  }
}

}  // namespace rivio::dataset
