#include "common/files/manifest.h"

#include <fstream>
#include <nlohmann/json.hpp>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"

namespace rivio {

void Manifest::Add(const std::filesystem::path& folder, const std::string& file) {
  if (!StaysInsideFolder(file)) return;
  if (const auto fingerprint = FingerprintOfFile(folder / file)) files[file] = *fingerprint;
}

bool Manifest::IsIntact(const std::filesystem::path& folder, const std::string& file) const {
  const auto entry = files.find(file);
  return entry != files.end() && FingerprintOfFile(folder / file) == entry->second;
}

std::filesystem::path ManifestPath(const std::filesystem::path& folder, std::string_view kind) {
  return folder / kHiddenFolder / "results" / (std::string(kind) + ".json");
}

std::optional<Manifest> ReadManifest(const std::filesystem::path& file) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) return std::nullopt;
  Manifest manifest;
  try {
    const nlohmann::json json = nlohmann::json::parse(std::ifstream(file));
    json.at("files").get_to(manifest.files);
    json.at("named").get_to(manifest.named);
    json.at("holdings").get_to(manifest.holdings);
    json.at("stand_in").get_to(manifest.stand_in);
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
  std::erase_if(manifest.files, [](const auto& entry) { return !StaysInsideFolder(entry.first); });
  return manifest;
}

void WriteManifest(const std::filesystem::path& file, const Manifest& manifest) {
  const nlohmann::json json = {{"files", manifest.files},
                               {"named", manifest.named},
                               {"holdings", manifest.holdings},
                               {"stand_in", manifest.stand_in}};
  WriteFileAtomically(file, json.dump());
}

void RequireReplaceable(const std::filesystem::path& file, std::string_view mark,
                        std::span<const std::filesystem::path> inputs) {
  std::error_code error;
  // Nothing is lost in a pipe, a device or an empty file, such as mktemp makes.
  if (!std::filesystem::is_regular_file(file, error) || std::filesystem::is_empty(file, error))
    return;
  if (IsAmong(file, inputs)) RefuseToReplace(file, "it is an input");
  if (!BearsMark(file, mark)) RefuseToReplace(file, "it is not an earlier output of this kind");
  const std::filesystem::path real = std::filesystem::canonical(file, error);
  for (const auto& entry : std::filesystem::directory_iterator(
           ManifestPath(real.parent_path(), "").parent_path(), error)) {
    if (ReadManifest(entry).value_or(Manifest()).files.contains(real.filename()))
      RefuseToReplace(file, "it is part of the result in its folder");
  }
}

}  // namespace rivio
