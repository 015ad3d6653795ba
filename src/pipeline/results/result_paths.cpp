#include "pipeline/results/result_paths.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "common/fingerprint.h"

namespace rivio {
namespace {

constexpr size_t kMaxFileNameBytes = 100;
constexpr size_t kFileNameHashDigits = 10;

bool IsHarmlessInFileName(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
         (letter >= '0' && letter <= '9') ||
         std::string_view("_-.=,+").find(letter) != std::string_view::npos;
}

std::string FolderOfRun(std::string_view top, const RunRecord& run) {
  std::string folder = fmt::format("{}/{}", top, SafeFileName(run.sequence));
  return run.variant.empty() ? folder : folder + "/" + SafeFileName(run.variant);
}

std::string StemOfRun(const RunRecord& run) {
  return SafeFileName(run.filter) + (run.seed ? fmt::format("-seed{}", *run.seed) : "-external");
}

}  // namespace

std::string SafeFileName(std::string_view text) {
  std::string name(text.substr(0, kMaxFileNameBytes));
  std::ranges::replace_if(
      name, [](char letter) { return !IsHarmlessInFileName(letter); }, '_');
  if (name.starts_with('.') || name.starts_with('-')) name.front() = '_';
  if (name == text && !name.empty()) return name;
  return name + "~" + Fingerprint().AddText(text).Hex().substr(0, kFileNameHashDigits);
}

std::string TrajectoryPath(const RunRecord& run) {
  return fmt::format("{}/{}.tum", FolderOfRun(kTrajectoriesFolder, run), StemOfRun(run));
}

std::string PoseCsvPath(const RunRecord& run) {
  return fmt::format("{}/{}.csv", FolderOfRun(kPosesFolder, run), StemOfRun(run));
}

std::string MapFilePath(const RunRecord& run, std::string_view name) {
  return fmt::format("{}/{}/{}", FolderOfRun(kMapsFolder, run), StemOfRun(run), SafeFileName(name));
}

std::string TracksPath(const RunRecord& run) {
  return fmt::format("{}/seed{}.csv", FolderOfRun(kTracksFolder, run), run.seed.value_or(0));
}

bool StaysInsideFolder(const std::string& relative_path) {
  const std::filesystem::path path = relative_path;
  return !path.empty() && path.is_relative() &&
         std::none_of(path.begin(), path.end(), [](const auto& part) { return part == ".."; });
}

}  // namespace rivio
