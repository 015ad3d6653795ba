#include "dataset/tables/line_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "dataset/input_limits.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

constexpr size_t kTextBlockBytes = 65'536;

void RefuseKnownBinaryFormats(const std::string& name, std::string_view start) {
  using namespace std::string_view_literals;
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kFormats = {{
      {"PK\x03\x04", "a zip or a spreadsheet's workbook"},
      {"\xD0\xCF\x11\xE0", "a spreadsheet's workbook"},
      {"\x1F\x8B", "compressed with gzip"},
      {"\x89PNG", "an image"},
      {"#ROSBAG", "a ROS bag"},
      {"\x89MCAP", "an MCAP file"},
      {"SQLite format 3", "an SQLite database"},
      {"version https://git-lfs", "a Git LFS pointer to data that was not fetched"},
      {"\xFF\xFE\0\0"sv, "UTF-32 text"},
      {"\0\0\xFE\xFF"sv, "UTF-32 text"},
  }};
  for (const auto& [magic, format] : kFormats) {
    if (start.starts_with(magic)) {
      throw DatasetError(fmt::format("{}: the file is {}.", name, format),
                         "Give the data as plain text in UTF-8.");
    }
  }
}

}  // namespace

LineReader::LineReader(std::unique_ptr<ByteStream> stream) : stream_(std::move(stream)) {
  std::string start(4, '\0');
  start.resize(stream_->Read(start));
  utf16_ = Utf16Decoder::For(start);
  if (utf16_) RefuseKnownBinaryFormats(name(), start);
  Append(start);
  Refill();
  RefuseKnownBinaryFormats(name(), text_);
  if (text_.starts_with("\xEF\xBB\xBF")) position_ = 3;

  const auto lines = static_cast<size_t>(std::ranges::count(text_, '\n')) + 1;
  constexpr size_t kMostToReserve = 2'000'000;
  const size_t blocks = std::min<size_t>(stream_->size_hint() / kTextBlockBytes, kMostToReserve);
  estimated_lines_ = std::min(lines * (blocks + blocks / 8 + 1), kMostToReserve);
}

std::optional<std::string_view> LineReader::Next() {
  while (true) {
    if (after_carriage_return_ && position_ < text_.size()) {
      if (text_[position_] == '\n') ++position_;
      after_carriage_return_ = false;
    }
    const std::string_view rest = std::string_view(text_).substr(position_);
    // A short search first, or a file with only CR would be scanned whole for each line.
    std::string_view line = rest.substr(0, 256);
    for (const size_t reach : {line.size(), rest.size()}) {
      line = rest.substr(0, reach);
      line = line.substr(0, line.find('\n'));
      line = line.substr(0, line.find('\r'));
      if (line.size() < reach) break;
    }
    if (line.size() > kMaxLineBytes) {
      throw DatasetError(fmt::format("{}:{}: the line is longer than the limit of {} bytes.",
                                     name(), line_number_ + 1, kMaxLineBytes),
                         "Is it a text file?");
    }
    const bool ended = line.size() < rest.size();
    if (!ended && !at_end_) {
      Refill();
      continue;
    }
    if (rest.empty()) return std::nullopt;
    after_carriage_return_ = ended && rest[line.size()] == '\r';
    position_ += line.size() + (ended ? 1 : 0);
    line_was_ended_ = ended;
    ++line_number_;
    return line;
  }
}

void LineReader::Refill() {
  text_.erase(0, position_);
  position_ = 0;
  block_.resize(kTextBlockBytes);
  const std::string_view bytes(block_.data(), stream_->Read(block_));
  at_end_ = bytes.size() < kTextBlockBytes;
  Append(bytes);
}

void LineReader::Append(std::string_view bytes) {
  if (utf16_) return utf16_->Append(bytes, text_);
  text_ += bytes;
}

}  // namespace rivio::dataset
