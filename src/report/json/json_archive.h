#pragma once

#include <array>
#include <concepts>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "common/json/json.h"
#include "rivio/report/provenance.h"
#include "rivio/report/run_output.h"

// A struct lists its keys once, in `void Describe(auto& io, Struct&)`, which JsonWriter and
// JsonReader both walk. So what is written can be read. The templates here only walk: all that
// touches the JSON tree is compiled once, out of line.

namespace rivio {

template <class T>
concept JsonOptional = std::same_as<T, std::optional<typename T::value_type>>;

template <class T>
concept JsonMap = requires {
  typename T::mapped_type;
};

template <class T>
concept JsonList = std::same_as<T, std::vector<typename T::value_type>> ||
    std::same_as<T, std::array<typename T::value_type, std::tuple_size<T>::value>>;

/// The number of values of an enum that is read back by its `Name`.
template <class Enum>
inline constexpr int kEnumSize = 0;

class JsonWriter {
 public:
  /// Starts a document of that kind.
  static JsonWriter Document(std::string_view kind, Plots plots = Plots::kWithout);
  /// Starts an object that is to be part of one.
  static JsonWriter Fragment(Plots plots = Plots::kWithout);

  template <class T>
  void operator()(std::string_view key, const T& value) {
    Member(key).Write(value);
  }

  template <class T>
  void Required(std::string_view key, const T& value) {
    (*this)(key, value);
  }

  template <class T>
  void Plot(const T& plot) {
    if (plots_ == Plots::kWith) (*this)("plot", plot);
  }

  /// Adds the keys of `value` to this object.
  template <class T>
  void Inline(const T& value) {
    Describe(*this, const_cast<T&>(value));  // Only a reader changes it.
  }

  /// For a key that is only read, from earlier releases.
  template <class T>
  void Former(std::string_view /*key*/, const T& /*value*/) {}

  /// A new object under `key`, which must be filled before this one gets its next key.
  JsonWriter Object(std::string_view key);

  std::string Text(JsonLayout layout = JsonLayout::kIndented) const;

 private:
  JsonWriter(Json& json, Plots plots) : json_(&json), plots_(plots) {}

  template <class T>
  void Write(const T& value) {
    if constexpr (std::is_enum_v<T>) {
      WriteText(Name(value));
    } else if constexpr (std::same_as<T, std::string>) {
      WriteText(value);
    } else if constexpr (std::is_arithmetic_v<T> || std::same_as<T, SettingValue>) {
      WritePlain(value);
    } else if constexpr (JsonOptional<T>) {
      if (value) Write(*value);
    } else if constexpr (JsonMap<T>) {
      BeginObject();
      for (const auto& [key, item] : value) (*this)(key, item);
    } else if constexpr (JsonList<T>) {
      BeginList(value.size());
      for (size_t i = 0; i < value.size(); ++i) Item(i).Write(value[i]);
    } else {
      BeginObject();
      Inline(value);
    }
  }

  // Each gives a null to write into.
  JsonWriter Member(std::string_view key);
  JsonWriter Item(size_t index);

  void BeginObject();
  void BeginList(size_t size);
  void WriteText(std::string_view text);
  void WritePlain(bool value);
  void WritePlain(int value);
  void WritePlain(int64_t value);
  void WritePlain(uint64_t value);
  void WritePlain(double value);
  void WritePlain(const SettingValue& value);

  std::shared_ptr<Json> document_;  ///< Of the root only.
  Json* json_;
  Plots plots_;
};

/// Unknown keys are passed over, and a missing one leaves its default unless it is required.
class JsonReader {
 public:
  /// Checks the version and the kind. `document` must outlive the reader.
  JsonReader(const Json& document, std::string source, std::string_view kind);

  template <class T>
  void operator()(const char* key, T& value) const {
    if (const Json* found = Find(key)) JsonReader(*found, *this, key).Read(value);
  }

  template <class T>
  void Required(const char* key, T& value) const {
    RequireKey(key);
    (*this)(key, value);
  }

  template <class T>
  void Plot(T& plot) const {
    (*this)("plot", plot);
  }

  template <class T>
  void Former(const char* key, T& value) const {
    (*this)(key, value);
  }

  template <class T>
  void Inline(T& value) const {
    Describe(*this, value);
  }

 private:
  JsonReader(const Json& json, const JsonReader& parent, std::string_view key, size_t index = 0)
      : json_(&json), parent_(&parent), key_(key), index_(index) {}

  template <class T>
  void Read(T& value) const {
    if constexpr (std::is_enum_v<T>) {
      static_assert(kEnumSize<T> > 0);
      std::vector<std::string_view> names(kEnumSize<T>);
      for (int i = 0; i < kEnumSize<T>; ++i) names[i] = Name(static_cast<T>(i));
      value = static_cast<T>(ReadChoice(names));
    } else if constexpr (requires { ReadPlain(value); }) {
      ReadPlain(value);
    } else if constexpr (JsonOptional<T>) {
      if (!IsNull()) Read(value.emplace());
    } else if constexpr (JsonList<T>) {
      ReadList(value);
    } else if constexpr (JsonMap<T>) {
      for (size_t i = 0, size = ObjectSize(); i < size; ++i) {
        const JsonReader member = Child(i);
        member.Read(value[std::string(member.key_)]);
      }
    } else {
      ObjectSize();
      Inline(value);
    }
  }

  template <class T>
  void ReadList(T& list) const {
    constexpr bool kGrows = requires {
      list.clear();
    };
    const size_t size = ListSize(kGrows ? 0 : list.size());
    if constexpr (kGrows) list.clear();
    for (size_t i = 0; i < size; ++i) {
      // One at a time, so that a long list of the wrong thing is refused before it takes memory.
      if constexpr (kGrows) list.emplace_back();
      Child(i).Read(list[i]);
    }
  }

  const Json* Find(const char* key) const;
  void RequireKey(const char* key) const;
  bool IsNull() const;
  bool IsWhole(double least) const;
  // Each refuses anything else. A `required` of zero accepts any size.
  size_t ObjectSize() const;
  size_t ListSize(size_t required) const;
  JsonReader Child(size_t index) const;

  void ReadPlain(bool& value) const;
  void ReadPlain(int& value) const;
  void ReadPlain(int64_t& value) const;
  void ReadPlain(uint64_t& value) const;
  void ReadPlain(double& value) const;
  void ReadPlain(std::string& value) const;
  void ReadPlain(SettingValue& value) const;
  size_t ReadChoice(const std::vector<std::string_view>& names) const;

  std::string Place() const;
  [[noreturn]] void Refuse(const std::string& expected) const;

  const Json* json_;
  const JsonReader* parent_ = nullptr;
  std::string source_;    ///< Of the root only.
  std::string_view key_;  ///< Empty in a list.
  size_t index_ = 0;
};

/// Its "kind", or failing that what its keys suggest. Empty if it is not a report.
std::string KindOf(const Json& document);

void Describe(auto& io, Provenance& provenance) {
  io("version", provenance.version);
  io("commit", provenance.commit);
  io("label", provenance.label);
}

void Describe(auto& io, ProcessTiming& timing) {
  io("created_utc", timing.created_utc);
  io("wall_s", timing.wall_s);
  io("cpu_s", timing.cpu_s);
  io("peak_memory_mb", timing.peak_memory_mb);
  io("threads", timing.threads);
}

}  // namespace rivio
