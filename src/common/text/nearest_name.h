#pragma once

#include <span>
#include <string>
#include <string_view>

namespace rivio {

/// The candidate with the smallest edit distance to `name`; empty without candidates.
std::string NearestName(std::string_view name, std::span<const std::string> candidates);

/// "unknown <kind> '<name>'. Did you mean '<nearest>'?"
std::string UnknownNameMessage(std::string_view kind, std::string_view name,
                               std::span<const std::string> candidates);

/// The place of `name` among `names`. Throws InputError with that message if it has none.
size_t IndexOfName(std::string_view kind, std::string_view name,
                   std::span<const std::string> names);

}  // namespace rivio
