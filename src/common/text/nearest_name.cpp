#include "common/text/nearest_name.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>
#include <vector>

#include "rivio/common/error.h"

namespace rivio {
namespace {

int Folded(char letter) {
  return std::tolower(static_cast<unsigned char>(letter));
}

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t substituted = diagonal + (Folded(letter) == Folded(b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({substituted, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string NearestName(std::string_view name, std::span<const std::string> candidates) {
  const auto nearest = std::ranges::min_element(candidates, {}, [&](std::string_view candidate) {
    // A dotted key is often typed without its group.
    const std::string_view last_part = candidate.substr(candidate.rfind('.') + 1);
    return std::min(EditDistance(name, candidate), EditDistance(name, last_part) + 1);
  });
  return nearest == candidates.end() ? std::string() : *nearest;
}

std::string UnknownNameMessage(std::string_view kind, std::string_view name,
                               std::span<const std::string> candidates) {
  return fmt::format("unknown {} '{}'. Did you mean '{}'?", kind, name,
                     NearestName(name, candidates));
}

size_t IndexOfName(std::string_view kind, std::string_view name,
                   std::span<const std::string> names) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw InputError(UnknownNameMessage(kind, name, names));
  return static_cast<size_t>(found - names.begin());
}

}  // namespace rivio
