#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "common/text/unicode.h"
#include "dataset/io/byte_stream.h"

namespace rivio::dataset {

/// Gives the lines of UTF-8 or UTF-16 text as UTF-8, whichever of LF, CRLF and CR ends them.
/// Holds one block at a time. Throws DatasetError for binary files and overlong lines.
class LineReader {
 public:
  explicit LineReader(std::unique_ptr<ByteStream> stream);

  /// Valid until the next call. Nothing at the end.
  std::optional<std::string_view> Next();

  const std::string& name() const { return stream_->name(); }
  /// Of the last line given, from 1.
  size_t line_number() const { return line_number_; }
  bool line_was_ended() const { return line_was_ended_; }
  /// Judged from the first block; for reserving memory.
  size_t estimated_lines() const { return estimated_lines_; }

 private:
  void Refill();
  void Append(std::string_view bytes);

  std::unique_ptr<ByteStream> stream_;
  std::optional<Utf16Decoder> utf16_;
  std::string block_;
  std::string text_;
  size_t position_ = 0;
  bool at_end_ = false;
  bool after_carriage_return_ = false;
  size_t line_number_ = 0;
  bool line_was_ended_ = true;
  size_t estimated_lines_ = 0;
};

}  // namespace rivio::dataset
