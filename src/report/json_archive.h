#pragma once

#include <array>
#include <concepts>
#include <limits>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "rivio/common/json.h"
#include "rivio/report/provenance.h"
#include "rivio/report/run_output.h"

// A struct lists its keys once, in `void Describe(auto& io, Struct&)`, which JsonWriter and
// JsonReader both walk. So what is written can be read.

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

  explicit JsonWriter(Plots plots = Plots::kWithout) : plots_(plots) {}

  template <class T>
  void operator()(const char* key, const T& value) {
    object_[key] = Convert(value);
  }

  template <class T>
  void Required(const char* key, const T& value) {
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

  std::string Text() const { return FormatJson(object_); }

  template <class T>
  Json Convert(const T& value) const {
    if constexpr (std::is_enum_v<T>) {
      return Name(value);
    } else if constexpr (std::is_arithmetic_v<T> || std::same_as<T, std::string> ||
                         std::same_as<T, Json>) {
      return Json(value);
    } else if constexpr (std::same_as<T, SettingValue>) {
      return std::visit([](const auto& held) { return Json(held); }, value);
    } else if constexpr (JsonOptional<T>) {
      return value ? Convert(*value) : Json();
    } else if constexpr (JsonMap<T>) {
      Json object = Json::object();
      for (const auto& [key, item] : value) object[key] = Convert(item);
      return object;
    } else if constexpr (JsonList<T>) {
      Json::array_t array;
      array.reserve(value.size());
      for (const auto& item : value) array.push_back(Convert(item));
      return Json(std::move(array));
    } else {
      JsonWriter writer(plots_);
      writer.Inline(value);
      return std::move(writer.object_);
    }
  }

 private:
  Plots plots_;
  Json object_ = NewObject();

  static Json NewObject();
};

/// Unknown keys are passed over, and a missing one leaves its default unless it is required.
class JsonReader {
 public:
  /// Checks the version and the kind. `document` must outlive the reader.
  JsonReader(const Json& document, std::string source, std::string_view kind);

  template <class T>
  void operator()(const char* key, T& value) const {
    if (const auto found = json_->find(key); found != json_->end()) {
      JsonReader(*found, *this, key).Read(value);
    }
  }

  template <class T>
  void Required(const char* key, T& value) const {
    if (!json_->contains(key)) Refuse(std::string("the key '") + key + "'");
    (*this)(key, value);
  }

  template <class T>
  void Plot(T& plot) const {
    (*this)("plot", plot);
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
      if (!json_->is_null()) Read(value.emplace());
    } else if constexpr (JsonList<T>) {
      ReadList(value);
    } else if constexpr (JsonMap<T>) {
      if (!json_->is_object()) Refuse("an object");
      for (const auto& [key, item] : json_->get_ref<const Json::object_t&>()) {
        JsonReader(item, *this, key).Read(value[key]);
      }
    } else {
      if (!json_->is_object()) Refuse("an object");
      Inline(value);
    }
  }

  template <class T>
  void ReadList(T& list) const {
    if (!json_->is_array()) Refuse("a list");
    if constexpr (requires { list.clear(); }) {
      list.clear();
    } else if (json_->size() != list.size()) {
      Refuse("a list of " + std::to_string(list.size()));
    }
    for (size_t i = 0; i < json_->size(); ++i) {
      // One at a time, so that a long list of the wrong thing is refused before it takes memory.
      if constexpr (requires { list.clear(); }) list.emplace_back();
      JsonReader((*json_)[i], *this, {}, i).Read(list[i]);
    }
  }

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
