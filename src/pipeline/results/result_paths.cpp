#include "pipeline/results/result_paths.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/fingerprint.h"
#include "common/text/strings.h"

namespace rivio {
namespace {

constexpr size_t kMaxFileNameBytes = 100;
constexpr size_t kFileNameHashDigits = 10;

bool IsHarmlessInFileName(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
         (letter >= '0' && letter <= '9') ||
         std::string_view("_-.=,+").find(letter) != std::string_view::npos;
}

std::string WithHashOf(std::string_view text, const std::string& name) {
  return name + "~" + Fingerprint().AddText(text).Hex().substr(0, kFileNameHashDigits);
}

}  // namespace

std::string SafeFileName(std::string_view text) {
  std::string name(text.substr(0, kMaxFileNameBytes));
  std::ranges::replace_if(
      name, [](char letter) { return !IsHarmlessInFileName(letter); }, '_');
  if (name.starts_with('.') || name.starts_with('-')) name.front() = '_';
  return name == text && !name.empty() ? name : WithHashOf(text, name);
}

std::string FileNames::Of(const std::string& text) {
  const std::string name = SafeFileName(text);
  const bool is_first = first_texts_.try_emplace(Lower(name), text).first->second == text;
  return is_first ? name : WithHashOf(text, name);
}

std::string RunPaths::Folder(std::string_view top, const RunRecord& run) {
  const std::string folder = fmt::format("{}/{}", top, sequences_.Of(run.sequence));
  return run.variant.empty() ? folder : folder + "/" + variants_.Of(run.variant);
}

std::string RunPaths::Stem(std::string_view top, const RunRecord& run) {
  return fmt::format("{}/{}-{}", Folder(top, run), filters_.Of(run.filter),
                     run.seed ? fmt::format("seed{}", *run.seed) : "external");
}

std::string RunPaths::MapFile(const RunRecord& run, std::string_view name) {
  return Stem(kMapsFolder, run) + "/" + SafeFileName(name);
}

std::string RunPaths::Tracks(const RunRecord& run) {
  return fmt::format("{}/seed{}.csv", Folder(kTracksFolder, run), run.seed.value_or(0));
}

}  // namespace rivio
