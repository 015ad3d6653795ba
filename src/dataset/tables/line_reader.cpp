#include "dataset/tables/line_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/file_kind.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

constexpr size_t kTextBlockBytes = 65'536;

/// Loggers that write whole buffers leave a few zeros between their lines, and lose nothing by it.
bool HoldsZeroedBlock(std::string_view line, bool is_first) {
  static const std::string kLongerThanPadding(256, '\0');
  static const std::string kLongerThanACell(32, '\0');
  if (Contains(line, kLongerThanPadding)) return true;
  line = line.substr(0, line.find_last_not_of('\0') + 1);
  return Contains(is_first ? line : Trim(line), kLongerThanACell);
}

}  // namespace

LineReader::LineReader(std::unique_ptr<ByteStream> stream, std::vector<LostText>* lost)
    : stream_(std::move(stream)), lost_(lost) {
  const std::string_view start = ReadBlock();
  if (const FileSignature* signature = RecogniseFile(start)) {
    throw DatasetError(fmt::format("{}: the file is {}.", name(), signature->what),
                       "Give the data as plain text in UTF-8.");
  }
  utf16_ = Utf16Decoder::For(start);
  if (!utf16_ && HasZerosBetweenLetters(start)) {
    throw DatasetError(fmt::format("{}: {}", name(), kUnmarkedUtf16), kSaveAsUtf8);
  }
  Append(start);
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
    const std::string_view line = PeekLine();
    if (text_has_zeros_ && HoldsZeroedBlock(line, line_number_ == 0)) {
      SkipZeroedLine();
      continue;
    }
    if (line.size() > kMaxLineBytes) {
      throw DatasetError(fmt::format("{}:{}: the line is longer than the limit of {} bytes.",
                                     name(), line_number_ + 1, kMaxLineBytes),
                         "Is it a text file?");
    }
    if (position_ + line.size() == text_.size() && !at_end_) {
      Refill();
      continue;
    }
    if (position_ == text_.size()) return std::nullopt;
    EndLine(line.size());
    return line;
  }
}

std::string_view LineReader::PeekLine() const {
  const std::string_view rest = std::string_view(text_).substr(position_);
  // A short search first, or a file with only CR would be scanned whole for each line.
  std::string_view line = rest.substr(0, 256);
  for (const size_t reach : {line.size(), rest.size()}) {
    line = rest.substr(0, reach);
    line = line.substr(0, line.find('\n'));
    line = line.substr(0, line.find('\r'));
    if (line.size() < reach) break;
  }
  return line;
}

void LineReader::EndLine(size_t bytes) {
  position_ += bytes;
  line_was_ended_ = position_ < text_.size();
  after_carriage_return_ = line_was_ended_ && text_[position_] == '\r';
  if (line_was_ended_) ++position_;
  ++line_number_;
}

void LineReader::SkipZeroedLine() {
  LostText lost = {line_number_ + 1, 0, true};
  const auto refuse = [&](const std::string& cause) {
    throw DatasetError(fmt::format("{}:{}: {}.", name(), lost.line, cause),
                       "A crash or a failed copy leaves those. Copy the file again.");
  };
  if (lost_ == nullptr) refuse("there is a block of zero bytes in place of text");
  for (;; Refill()) {
    const std::string_view part = PeekLine();
    lost.bytes += part.size();
    lost.is_padding = lost.is_padding && part.find_first_not_of('\0') == std::string_view::npos;
    if (zeroed_bytes_ + lost.bytes > kMaxZeroedBytes || lost_->size() >= kMaxZeroedLines) {
      refuse(fmt::format("its blocks of zero bytes are over the limit of {} MiB or {} places",
                         kMaxZeroedBytes / kMebibyte, kMaxZeroedLines));
    }
    position_ += part.size();
    if (position_ < text_.size() || at_end_) break;
  }
  EndLine(0);
  if (line_was_ended_) {
    ++lost.bytes;
    lost.is_padding = false;
  }
  zeroed_bytes_ += lost.bytes;
  lost_->push_back(lost);
}

std::string_view LineReader::ReadBlock() {
  block_.resize(kTextBlockBytes);
  const std::string_view bytes(block_.data(), stream_->Read(block_));
  at_end_ = bytes.size() < kTextBlockBytes;
  return bytes;
}

void LineReader::Refill() {
  text_.erase(0, position_);
  position_ = 0;
  Append(ReadBlock());
}

void LineReader::Append(std::string_view bytes) {
  if (!utf16_) {
    text_ += bytes;
  } else if (!utf16_->Append(bytes, text_)) {
    throw DatasetError(
        fmt::format("{}: its UTF-16 is damaged at or below line {}.", name(), line_number_ + 1),
        "Copy the file again.");
  }
  text_has_zeros_ = text_.find('\0') != std::string::npos;
}

}  // namespace rivio::dataset
