#include "common/json/json.h"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>
#include <utility>
#include <vector>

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
  throw InputError(fmt::format("{}: larger than the limit of {} MB for JSON. Is it the right file?",
                               source, kMaxJsonBytes >> 20U));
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

std::string DumpCompact(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Plots are mostly such lists, and this prints them several times faster than the library.
void AppendNumberList(const Json::array_t& numbers, std::string& text) {
  std::array<char, 32> digits{};
  for (const Json& number : numbers) {
    text += &number == &numbers.front() ? '[' : ',';
    const auto* real = number.get_ptr<const double*>();
    if (real != nullptr && std::isfinite(*real)) {
      // Adding zero turns -0, which would read back as an integer, into 0.
      text.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), *real + 0.0));
    } else {
      text += DumpCompact(number);
    }
  }
  text += ']';
}

void AppendJson(const Json& json, size_t depth, std::string& text) {
  constexpr size_t kKeysOnOneLine = 6;
  if (json.is_primitive() || json.empty()) {
    text += DumpCompact(json);
    return;
  }
  if (const auto* list = json.get_ptr<const Json::array_t*>();
      list != nullptr && std::ranges::all_of(*list, &Json::is_number)) {
    AppendNumberList(*list, text);
    return;
  }
  const bool one_line = json.is_object() && json.size() <= kKeysOnOneLine && depth > 1 &&
                        std::ranges::all_of(json, &Json::is_primitive);
  const std::string indent = one_line ? "" : '\n' + std::string(2 * depth + 2, ' ');
  text += json.is_object() ? '{' : '[';
  for (auto item = json.begin(); item != json.end(); ++item) {
    if (item != json.begin()) text += one_line ? ", " : ",";
    text += indent;
    if (json.is_object()) text.append(DumpCompact(item.key())).append(": ");
    AppendJson(*item, depth + 1, text);
  }
  if (!one_line) text.append(indent, 0, indent.size() - 2);
  text += json.is_object() ? '}' : ']';
}

}  // namespace

Json ParseJson(std::string_view text, const std::string& source) {
  if (text.size() > kMaxJsonBytes) RefuseJsonSize(source);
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
  const uintmax_t size = std::filesystem::file_size(file, error);
  if (!error && size > kMaxJsonBytes) RefuseJsonSize(file.string());
  std::ifstream stream(file, std::ios::binary);
  if (!stream) {
    throw InputError(fmt::format("{}: cannot be read: {}. Check the path and its permissions.",
                                 file.string(), std::strerror(errno)));
  }
  // In pieces, since a pipe has no size.
  std::string text;
  std::array<char, 65536> piece{};
  while (stream && text.size() <= kMaxJsonBytes) {
    stream.read(piece.data(), piece.size());
    text.append(piece.data(), static_cast<size_t>(stream.gcount()));
  }
  return ParseJson(text, file.string());
}

std::string FormatJson(const Json& json) {
  std::string text;
  AppendJson(json, 0, text);
  return text + '\n';
}

}  // namespace rivio
