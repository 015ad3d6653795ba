#include <array>
#include <string>

#include "common/text/nearest_name.h"
#include "rivio/evaluation/alignment.h"
#include "rivio/evaluation/association.h"
#include "rivio/evaluation/metrics.h"

namespace rivio {
namespace {

// Each list is in the order of its enum.
constexpr std::array<std::string_view, 3> kRpeUnitNames = {"frames", "m", "s"};
constexpr std::array<std::string_view, 2> kAssociationNames = {"nearest", "interpolate"};
constexpr std::array<std::string_view, 5> kAlignmentNames = {"se3", "sim3", "posyaw", "origin",
                                                             "none"};

template <typename Enum>
Enum ParseName(std::string_view kind, std::string_view name,
               std::span<const std::string_view> names) {
  return static_cast<Enum>(
      IndexOfName(kind, name, std::vector<std::string>(names.begin(), names.end())));
}

}  // namespace

std::string_view Name(RpeUnit unit) {
  return kRpeUnitNames.at(static_cast<size_t>(unit));
}

std::string_view Name(Association association) {
  return kAssociationNames.at(static_cast<size_t>(association));
}

std::string_view Name(AlignmentKind kind) {
  return kAlignmentNames.at(static_cast<size_t>(kind));
}

RpeUnit ParseRpeUnit(std::string_view name) {
  return ParseName<RpeUnit>("RPE unit", name, kRpeUnitNames);
}

Association ParseAssociation(std::string_view name) {
  return ParseName<Association>("association", name, kAssociationNames);
}

AlignmentKind ParseAlignmentKind(std::string_view name) {
  return ParseName<AlignmentKind>("alignment", name, kAlignmentNames);
}

}  // namespace rivio
