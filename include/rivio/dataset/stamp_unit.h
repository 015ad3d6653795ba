#pragma once

#include <string_view>

namespace rivio {

enum class StampUnit { kSeconds, kMilliseconds, kMicroseconds, kNanoseconds };

std::string_view Name(StampUnit unit);  ///< "s", "ms", "us" or "ns".

}  // namespace rivio
