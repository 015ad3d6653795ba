#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "common/indexed.h"

namespace rivio {

/// Records of one size, kept in a nameless file once they outgrow a small buffer. For one thread at
/// a time. Every failure is an OutputError.
class RecordSpool {
 public:
  RecordSpool(std::filesystem::path folder, size_t record_bytes, size_t buffer_bytes);
  ~RecordSpool();
  RecordSpool(const RecordSpool&) = delete;
  RecordSpool& operator=(const RecordSpool&) = delete;

  size_t size() const { return records_in_file_ + unwritten_.size() / record_bytes_; }

  void Append(const void* record);
  void Read(size_t index, void* record) const;

 private:
  std::filesystem::path folder_;
  size_t record_bytes_;
  int descriptor_ = -1;
  size_t records_in_file_ = 0;
  std::vector<char> unwritten_;
  mutable std::vector<char> page_;  ///< The records that were last read from the file.
  mutable size_t first_in_page_ = 0;
};

/// A list whose length costs disk space in `folder`, and no memory. Items hold plain numbers only.
template <typename Item>
class Spool {
 public:
  static_assert(std::is_trivially_destructible_v<Item>);

  explicit Spool(std::filesystem::path folder, size_t buffer_bytes = 2 << 20)
      : records_(std::move(folder), sizeof(Item), buffer_bytes) {}

  size_t size() const { return records_.size(); }

  void Append(std::span<const Item> items) {
    for (const Item& item : items) records_.Append(&item);
  }

  Item operator[](size_t index) const {
    Item item;
    records_.Read(index, &item);
    return item;
  }

  /// It refers to this object.
  Indexed<Item> items() const {
    return {size(), [this](size_t index) { return (*this)[index]; }};
  }

 private:
  RecordSpool records_;
};

}  // namespace rivio
