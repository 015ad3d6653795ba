#include "common/json/json.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>
#include <utility>
#include <vector>

#include "common/files/own_files.h"
#include "common/text/display.h"
#include "common/text/unicode.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

[[noreturn]] void RefuseJson(const std::string& source, std::string_view text, size_t offset,
                             std::string_view problem) {
  const std::string_view before = text.substr(0, offset);
  throw InputError(
      fmt::format("{}:{}: {}", source, 1 + std::ranges::count(before, '\n'), PlainText(problem)));
}

[[noreturn]] void RefuseJsonSize(const std::string& source) {
  throw InputError(
      fmt::format("{}: larger than the limit of {} MB for JSON that does not begin as a report of "
                  "rivio does. Is it the right file?",
                  source, kMaxForeignJsonBytes >> 20U));
}

/// The index of the last character of the string or comment that starts at `start`.
size_t EndOfToken(std::string_view text, size_t start) {
  if (text.substr(start, 2) == "//") return std::min(text.find('\n', start), text.size());
  if (text.substr(start, 2) == "/*") return std::min(text.find("*/", start + 2), text.size()) + 1;
  size_t end = start;
  if (text[start] == '"') {
    for (++end; end < text.size() && text[end] != '"';) end += text[end] == '\\' ? 2 : 1;
  }
  return end;
}

/// The parser sets no limits and lets the last of two equal keys win, so both are checked first.
void CheckStructure(std::string_view text, const std::string& source) {
  std::vector<std::vector<std::string_view>> open_keys;
  std::string_view last_string;
  for (size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (letter == '"' || letter == '/') {
      const size_t end = EndOfToken(text, i);
      if (letter == '"') last_string = text.substr(i, end + 1 - i);
      i = end;
    } else if (letter == '{' || letter == '[') {
      open_keys.emplace_back();
      if (open_keys.size() > kMaxJsonDepth) {
        RefuseJson(source, text, i,
                   fmt::format("nesting deeper than the limit of {} levels. Is it the right file?",
                               kMaxJsonDepth));
      }
    } else if ((letter == '}' || letter == ']') && !open_keys.empty()) {
      open_keys.pop_back();
    } else if (letter == ':' && !open_keys.empty() && !last_string.empty()) {
      std::vector<std::string_view>& keys = open_keys.back();
      if (std::ranges::find(keys, last_string) != keys.end()) {
        RefuseJson(source, text, i,
                   fmt::format("the key {} is given twice. Keep one.", last_string.substr(0, 80)));
      }
      keys.push_back(std::exchange(last_string, {}));
      if (keys.size() > kMaxJsonObjectKeys) {
        RefuseJson(source, text, i,
                   fmt::format("an object has over the limit of {} keys. Is it the right file?",
                               kMaxJsonObjectKeys));
      }
    }
  }
}

/// The library's message without its prefixes, and without a long echo of the input.
std::string_view CauseOf(const Json::exception& error) {
  std::string_view message = error.what();
  const size_t dash = message.find(" - ");
  message.remove_prefix(dash != std::string_view::npos ? dash + 3 : message.find("] ") + 2);
  return message.substr(0, 120);
}

/// A report may be as large as the batch that made it, so only other JSON has a limit.
bool IsBeyondLimit(std::string_view text) {
  constexpr std::array kReportKinds = {"run", "montecarlo", "stress", "history", "plots"};
  return text.size() > kMaxForeignJsonBytes &&
         std::ranges::none_of(kReportKinds,
                              [&](const char* kind) { return HasMark(text, JsonMark(kind)); });
}

std::string Dump(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

std::string DumpInRows(const Json& json, const std::string& line_start) {
  const bool is_object = json.is_object();
  if (json.empty() || (!is_object && std::ranges::all_of(json, &Json::is_primitive)))
    return Dump(json);
  std::string text;
  for (auto item = json.begin(); item != json.end(); ++item) {
    text.append(text.empty() ? "" : ",").append(line_start).append("  ");
    if (is_object) text += Dump(item.key()) + ": ";
    text += DumpInRows(*item, line_start + "  ");
  }
  return (is_object ? '{' : '[') + text + line_start + (is_object ? '}' : ']');
}

}  // namespace

Json ParseJson(std::string_view text, const std::string& source) {
  if (IsBeyondLimit(text)) RefuseJsonSize(source);
  // Windows PowerShell makes UTF-16 of redirected output.
  std::string utf8;
  if (std::optional<Utf16Decoder> utf16 = Utf16Decoder::For(text)) {
    utf16->Append(text, utf8);
    text = utf8;
  } else if (HasZerosBetweenLetters(text)) {
    throw InputError(fmt::format("{}: {} {}", source, kUnmarkedUtf16, kSaveAsUtf8));
  }
  CheckStructure(text, source);
  try {
    return Json::parse(text, nullptr, /*allow_exceptions=*/true, /*ignore_comments=*/true);
  } catch (const Json::parse_error& error) {
    const bool at_end = error.byte > text.size();
    RefuseJson(source, text, error.byte - 1,
               fmt::format("not valid JSON: {}. {}", CauseOf(error),
                           at_end ? "Is the file cut short?" : "Mend that line."));
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{}: not valid JSON: {}.", source, PlainText(CauseOf(error))));
  }
}

Json ReadJsonFile(const std::filesystem::path& file) {
  std::error_code error;
  if (std::filesystem::is_directory(file, error)) {
    throw InputError(file.string() + ": is a folder. Name a JSON file.");
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) {
    throw InputError(fmt::format("{}: cannot be read: {}. Check the path and its permissions.",
                                 file.string(), std::strerror(errno)));
  }
  // In pieces, since a pipe has no size.
  std::string text;
  std::array<char, 65536> piece{};
  while (stream && !IsBeyondLimit(text)) {
    stream.read(piece.data(), piece.size());
    text.append(piece.data(), static_cast<size_t>(stream.gcount()));
  }
  return ParseJson(text, file.string());
}

std::string FormatJson(const Json& json, JsonLayout layout) {
  if (layout == JsonLayout::kRows) return DumpInRows(json, "\n") + '\n';
  return Dump(json, layout == JsonLayout::kIndented ? 2 : -1) + '\n';
}

}  // namespace rivio
