#pragma once

#include "report/gate.h"
#include "report/json/json_archive.h"

namespace rivio {

inline void Describe(JsonWriter& io, Method& method) {
  io("filter", method.filter);
  io("variant", method.variant);
}

inline void Describe(JsonWriter& io, GateCheck& check) {
  io("figure", check.figure.Key());
  io("baseline", check.baseline);
  io("current", check.current);
  io("change", check.change);
  io("allowed", check.allowed);
  io("verdict", check.verdict);
  io("paired", check.paired);
  io("detectable", check.detectable);
  io("more_seeds", check.more_seeds);
  io("detectable_with_more", check.detectable_with_more);
}

}  // namespace rivio
