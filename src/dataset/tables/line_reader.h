#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/text/unicode.h"
#include "dataset/io/byte_stream.h"

namespace rivio::dataset {

/// A line that stands where others were lost, as when a crash leaves a block of zeros in a file.
struct LostText {
  size_t line = 0;
  uint64_t bytes = 0;
  bool is_padding = false;  ///< Only zeros, after the last line's end. They may replace nothing.
};

/// Gives the lines of UTF-8 text, or of UTF-16 with its byte-order mark, as UTF-8, whichever of LF,
/// CRLF and CR ends them. Holds one block at a time. Throws DatasetError for binary files and
/// overlong lines.
class LineReader {
 public:
  /// Lines with a block of zeros are skipped and added to `lost`, or refused if that is null.
  explicit LineReader(std::unique_ptr<ByteStream> stream, std::vector<LostText>* lost = nullptr);

  /// Valid until the next call. Nothing at the end.
  std::optional<std::string_view> Next();

  const std::string& name() const { return stream_->name(); }
  /// Of the last line given, from 1.
  size_t line_number() const { return line_number_; }
  bool line_was_ended() const { return line_was_ended_; }
  /// Judged from the first block; for reserving memory.
  size_t estimated_lines() const { return estimated_lines_; }

 private:
  /// As much of the next line as has been read.
  std::string_view PeekLine() const;
  void EndLine(size_t bytes);
  void SkipZeroedLine();
  std::string_view ReadBlock();
  void Refill();
  void Append(std::string_view bytes);

  std::unique_ptr<ByteStream> stream_;
  std::vector<LostText>* lost_;
  uint64_t zeroed_bytes_ = 0;
  std::optional<Utf16Decoder> utf16_;
  std::string block_;
  std::string text_;
  size_t position_ = 0;
  bool at_end_ = false;
  bool text_has_zeros_ = false;
  bool after_carriage_return_ = false;
  size_t line_number_ = 0;
  bool line_was_ended_ = true;
  size_t estimated_lines_ = 0;
};

}  // namespace rivio::dataset
