#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace rivio {

using TextSink = std::function<void(std::string_view piece)>;

/// Gives a text piece by piece, so that all of it need never be in memory.
using TextWriter = std::function<void(const TextSink& sink)>;

inline TextWriter WriterOf(std::string text) {
  return [text = std::move(text)](const TextSink& sink) { sink(text); };
}

}  // namespace rivio
