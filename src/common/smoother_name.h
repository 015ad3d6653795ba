#pragma once

#include <string_view>

namespace rivio {

/// Among the names of filters, this one is the smoother's. It alone is not causal: each of its
/// poses rests on later measurements too.
inline constexpr std::string_view kSmootherName = "smoother";

}  // namespace rivio
