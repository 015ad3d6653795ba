#include "common/text/display.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <filesystem>
#include <initializer_list>
#include <utility>

#include "common/text/strings.h"
#include "common/text/unicode.h"

namespace rivio {
namespace {

using Replacements = std::initializer_list<std::pair<char, std::string_view>>;

std::string Replaced(std::string_view text, Replacements replacements) {
  std::string result;
  for (const char letter : text) {
    const auto* found = std::ranges::find(replacements, letter, &Replacements::value_type::first);
    result += found == replacements.end() ? std::string_view(&letter, 1) : found->second;
  }
  return result;
}

bool IsInsideWord(std::string_view text, size_t index) {
  const auto is_word = [](char letter) { return std::isalnum(static_cast<unsigned char>(letter)); };
  return index > 0 && index + 1 < text.size() && is_word(text[index - 1]) != 0 &&
         is_word(text[index + 1]) != 0;
}

std::string SharedText(std::string_view text) {
  return PlainText(WithoutAbsolutePaths(text));
}

/// Whether pdfLaTeX sets it with no package. Its usual fonts lack some of the Latin letters too.
bool IsKnownToLatex(char32_t letter) {
  constexpr std::u32string_view kLacking =
      U"\u00ab\u00bb\u00d0\u00de\u00f0\u00fe\u0104\u0105\u0110\u0111\u0118\u0119\u0126\u0127"
      U"\u012e\u012f\u0138\u013f\u0140\u0149\u014a\u014b\u0166\u0167\u0172\u0173";
  return letter < 0x17F && kLacking.find(letter) == std::u32string_view::npos;
}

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

std::string PlainText(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const CodePoint point = FirstCodePoint(text);
    if (point.bytes == 0) {
      result += "\uFFFD";
    } else if (point.is_control()) {
      result += ' ';
    } else {
      result += text.substr(0, point.bytes);
    }
    text.remove_prefix(std::max<size_t>(point.bytes, 1));
  }
  return result;
}

std::string EscapeMarkup(std::string_view text) {
  return Replaced(SharedText(text),
                  {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string EscapeMarkdown(std::string_view text) {
  const std::string plain =
      Replaced(SharedText(text), {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}});
  std::string result;
  for (size_t i = 0; i < plain.size(); ++i) {
    const char letter = plain[i];
    const bool always = std::string_view("\\`*[]|~#$").find(letter) != std::string_view::npos;
    const bool starts_list = i == 0 && (letter == '-' || letter == '+') && plain[1] == ' ';
    if (always || starts_list || (letter == '_' && !IsInsideWord(plain, i))) result += '\\';
    result += letter;
  }
  return result;
}

std::string EscapeLatex(std::string_view text) {
  // A row that starts with [ or * would be read as an argument of the line break before it.
  const std::string escaped = Replaced(SharedText(text), {{'\\', "\\textbackslash{}"},
                                                          {'{', "\\{"},
                                                          {'}', "\\}"},
                                                          {'&', "\\&"},
                                                          {'%', "\\%"},
                                                          {'$', "\\$"},
                                                          {'#', "\\#"},
                                                          {'_', "\\_"},
                                                          {'~', "\\textasciitilde{}"},
                                                          {'^', "\\textasciicircum{}"},
                                                          {'<', "\\textless{}"},
                                                          {'>', "\\textgreater{}"},
                                                          {'|', "\\textbar{}"},
                                                          {'[', "{[}"},
                                                          {']', "{]}"},
                                                          {'*', "{*}"},
                                                          {'`', "\\textasciigrave{}"},
                                                          {'\'', "\\textquotesingle{}"},
                                                          {'"', "\\texttt{\"}"}});
  std::string result;
  for (std::string_view rest = escaped; !rest.empty();) {
    const CodePoint point = FirstCodePoint(rest);
    // Two hyphens would become a dash, and two commas a quotation mark.
    if ((point.value == '-' || point.value == ',') && result.ends_with(rest.front()))
      result += "{}";
    result += IsKnownToLatex(point.value)
                  ? std::string(rest.substr(0, point.bytes))
                  : fmt::format("{{[}}U+{:04X}{{]}}", uint32_t{point.value});
    rest.remove_prefix(point.bytes);
  }
  return result;
}

std::string EscapeCsv(std::string_view text) {
  std::string field = SharedText(text);
  const size_t first = field.find_first_not_of(' ');
  if (first != std::string::npos && field.find_first_of("=+-@") == first) field = "'" + field;
  if (field.find_first_of(",;\"") == std::string::npos) return field;
  return fmt::format("\"{}\"", Replaced(field, {{'"', "\"\""}}));
}

size_t TextWidth(std::string_view text) {
  return text.size() - static_cast<size_t>(std::ranges::count_if(text, IsUtf8Continuation));
}

std::string FormatFigure(double value) {
  if (!std::isfinite(value)) return "-";
  if (value == 0) return "0";
  // The factor sends 0.9996 to "1.00" and not to "1.000".
  const int exponent = static_cast<int>(std::floor(std::log10(std::abs(value) / 0.9995)));
  if (exponent < -4 || exponent > 5) return fmt::format("{:.2e}", value);
  return fmt::format("{:.{}f}", value, std::max(0, 2 - exponent));
}

std::string FormatChange(double change) {
  if (std::abs(change) < 0.0005) return "0%";
  if (change >= 1e4) return fmt::format("{:+.2e}%", 100 * change);
  // Near -100%, what is left is all in the decimal.
  const bool is_fine = std::abs(change) < 0.0995 || change < -0.99;
  return fmt::format("{:+.{}f}%", 100 * change, is_fine ? 1 : 0);
}

std::string CountOf(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string JoinText(std::span<const std::string> parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) {
    if (part.empty()) continue;
    if (!result.empty()) result += separator;
    result += part;
  }
  return result;
}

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
