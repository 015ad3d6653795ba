#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dataset/input_limits.h"
#include "dataset/tables/line_reader.h"
#include "dataset/tables/stamp.h"
#include "dataset/tables/table_row.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

/// For a table that has a header at most.
class EmptyTableError : public DatasetError {
 public:
  using DatasetError::DatasetError;
};

/// The one reader of tables. It finds the delimiter, skips titles, comments and empty rows, and
/// holds every row to the width of the first. It skips zeroed lines, and warns of them at the end.
/// Every failure is a DatasetError with file and line.
class TableReader {
 public:
  /// Stands on the first row of data, and throws if there is none.
  TableReader(std::unique_ptr<ByteStream> stream, Warnings& warnings);
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  /// False at the end. A last row that is cut short is dropped with a warning.
  bool Next();

  /// The column of each of `wanted`, if a header names them all. Each lists the spellings of one
  /// column, with spaces between, as in "qw orientationw". Letter case, punctuation and units in
  /// brackets do not count, and one '*' in a spelling matches any letters.
  std::optional<std::vector<size_t>> FindColumns(std::span<const std::string_view> wanted) const;
  std::optional<size_t> FindColumn(std::string_view spellings) const;
  /// As FindColumn, and otherwise the first column that is no count of rows.
  size_t StampColumn() const;
  /// What the header says in brackets after a column's name, in lower case.
  std::string UnitOf(size_t column) const;

  /// Throws unless this row has at least `count` cells. `layout` lists what is expected.
  void RequireColumns(size_t count, std::string_view layout) const;
  /// Without empty cells at the end.
  size_t columns() const { return filled_; }
  std::string_view Text(size_t column) const;
  /// Also gives NaN and infinity. Nothing for text.
  std::optional<double> TryNumber(size_t column) const;
  /// Finite, and at most `limit` in size.
  double Number(size_t column, double limit = kMaxTableNumber) {
    if (column < cells_.size() && cells_[column].plain && decimal_mark_ == '.') {
      if (const double value = *cells_[column].number; std::abs(value) <= limit) return value;
    }
    return CheckedNumber(column, limit);
  }
  int64_t Integer(size_t column) const;
  Stamp StampAt(size_t column) const;

  void WarnOfCutRow(size_t line);
  [[noreturn]] void Fail(std::string_view cause, std::string cure) const;

  const std::string& name() const { return lines_.name(); }
  size_t line_number() const { return lines_.line_number(); }
  size_t estimated_rows() const { return lines_.estimated_lines(); }
  char delimiter() const { return delimiter_; }
  bool line_was_ended() const { return lines_.line_was_ended(); }
  /// Above this row.
  const std::vector<LostText>& lost_text() const { return lost_text_; }
  /// How many rows like those that were read have room in so many bytes.
  size_t RowsIn(uint64_t bytes) const { return bytes * rows_ / row_bytes_; }

 private:
  struct ColumnName {
    std::string keyword;
    std::string unit;
  };

  [[noreturn]] void RefuseForLackOfRows(size_t titles) const;
  void ReadHeader();
  void Split(std::string_view line);
  void WarnOfLostText();
  double CheckedNumber(size_t column, double limit);
  bool NextFilledRow();
  bool IsCutShort() const;
  void WarnIfLastNumberSeemsCut();
  [[noreturn]] void FailAtCell(size_t column, std::string_view expected, std::string cure) const;

  std::vector<LostText> lost_text_;
  LineReader lines_;
  Warnings& warnings_;
  std::vector<std::string> preamble_;
  /// The lines above the data that have one name for each column, nearest first.
  std::vector<std::vector<ColumnName>> headers_;
  char delimiter_ = ',';
  std::vector<Cell> cells_;
  size_t filled_ = 0;
  uint64_t rows_ = 0;
  uint64_t row_bytes_ = 0;
  size_t first_row_cells_ = 0;
  size_t first_row_filled_ = 0;
  bool first_row_ends_in_number_ = false;
  size_t shortest_last_cell_ = kMaxLineBytes;
  char decimal_mark_ = 0;
};

}  // namespace rivio::dataset
