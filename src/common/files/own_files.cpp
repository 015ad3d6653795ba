#include "common/files/own_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <fstream>
#include <vector>

#include "common/files/atomic_file.h"
#include "common/fingerprint.h"
#include "common/text/strings.h"

namespace rivio {
namespace {

constexpr size_t kMarkedBytes = 1024;

std::string WithoutBlanks(std::string text) {
  std::erase_if(text,
                [](unsigned char letter) { return letter == 0 || std::isspace(letter) != 0; });
  return text;
}

}  // namespace

std::string JsonMark(std::string_view kind) {
  return fmt::format(R"("kind": "{}")", kind);
}

bool HasMark(std::string_view text, std::string_view mark) {
  return Contains(WithoutBlanks(std::string(text.substr(0, kMarkedBytes))),
                  WithoutBlanks(std::string(mark)));
}

bool BearsMark(const std::filesystem::path& file, std::string_view mark) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) return false;
  std::string head(kMarkedBytes, ' ');
  std::ifstream(file, std::ios::binary).read(head.data(), std::ssize(head));
  return HasMark(head, mark);
}

std::optional<std::string> ReadWholeFile(const std::filesystem::path& file) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(file, error);
  if (error) return std::nullopt;
  std::string bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size))) return std::nullopt;
  return bytes;
}

std::optional<std::string> FingerprintOfFile(const std::filesystem::path& file) {
  std::error_code error;
  if (!is_regular_file(std::filesystem::symlink_status(file, error))) return std::nullopt;
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> piece(1 << 16);
  Fingerprint contents;
  while (stream.read(piece.data(), std::ssize(piece)).gcount() > 0) {
    contents.AddBytes(std::as_bytes(std::span(piece).first(stream.gcount())));
  }
  return stream.eof() ? std::optional(contents.Hex()) : std::nullopt;
}

bool IsAmong(const std::filesystem::path& file, std::span<const std::filesystem::path> inputs) {
  std::error_code error;
  return std::ranges::any_of(inputs, [&](const std::filesystem::path& input) {
    if (!std::filesystem::equivalent(input, file, error)) return false;
    // A hard link in another folder stays as it is, while a mount may show one folder twice.
    return std::filesystem::equivalent(std::filesystem::canonical(input, error).parent_path(),
                                       std::filesystem::canonical(file, error).parent_path(),
                                       error);
  });
}

void RefuseToReplace(const std::filesystem::path& file, std::string_view why) {
  throw OutputError(fmt::format("{}: {}, and would be lost. Move it, or write somewhere else.",
                                Printable(file.string()), why));
}

bool StaysInsideFolder(const std::string& relative_path) {
  const std::filesystem::path path = relative_path;
  return !path.empty() && path.is_relative() &&
         std::none_of(path.begin(), path.end(), [](const auto& part) { return part == ".."; });
}

}  // namespace rivio
