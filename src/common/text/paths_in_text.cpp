#include "common/text/paths_in_text.h"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "common/text/strings.h"

namespace rivio {
namespace {

constexpr size_t kLongestPathBytes = 4096;

/// `name` starts with something like "data.csv", and goes on as a sentence does.
bool StartsWithFileName(std::string_view name) {
  name = name.substr(0, name.find_first_of(" :,;)'\"\n"));
  if (name.ends_with('.')) name.remove_suffix(1);
  const size_t dot = name.rfind('.');
  return dot != std::string_view::npos && dot + 1 < name.size() &&
         std::isalpha(static_cast<unsigned char>(name[dot + 1])) != 0;
}

/// The length of the folders with which `text`, which starts with a slash, begins. Zero if it is no
/// path.
size_t LengthOfFolders(std::string_view text) {
  text = text.substr(0, kLongestPathBytes);
  text = text.substr(0, text.find('\n'));
  size_t length = 0;
  std::error_code ignored;
  for (size_t slash = text.find('/', 1);
       slash != std::string_view::npos &&
       std::filesystem::is_directory(text.substr(0, slash), ignored);
       slash = text.find('/', slash + 1))
    length = slash + 1;

  // Folders that are not here may have blanks in their names, so only a sentence's marks end them.
  std::string_view clause = text;
  for (const char* mark : {": ", "; ", ", ", " /"})
    clause = clause.substr(0, clause.find(mark, length));
  for (size_t slash = clause.find('/', std::max<size_t>(length, 1));
       slash != std::string_view::npos; slash = clause.find('/', slash + 1)) {
    const std::string_view rest = clause.substr(slash + 1);
    const bool is_last_name = rest.find('/') >= std::min(rest.find_first_of(" :"), rest.size());
    if (is_last_name && (StartsWithFileName(rest) || rest.starts_with("mav0"))) return slash + 1;
  }
  return length;
}

/// Where the part of a path begins that is worth keeping.
size_t StartOfTellingPart(std::string_view text, size_t folders) {
  const auto up = [&](size_t at) { return at < 2 ? at : text.rfind('/', at - 2) + 1; };
  const std::string_view name = text.substr(folders);
  for (const char* common : {"data.csv", "sensor.yaml", "report.json"}) {
    if (name.starts_with(common)) return up(folders);
  }
  const size_t camera = up(up(folders));
  const bool is_image =
      text.substr(camera).starts_with("cam") && text.substr(up(folders)).starts_with("data/");
  return is_image ? camera : folders;
}

}  // namespace

std::string WithoutAbsolutePaths(std::string_view text) {
  std::string result;
  for (size_t at = 0; at < text.size();) {
    const bool may_start =
        text[at] == '/' && (at == 0 || Contains(" \t\n'\"`([=,", text.substr(at - 1, 1)));
    const size_t folders = may_start ? LengthOfFolders(text.substr(at)) : 0;
    at += folders > 0 ? StartOfTellingPart(text.substr(at), folders) : 0;
    if (at < text.size()) result += text[at++];
  }
  return result;
}

}  // namespace rivio
