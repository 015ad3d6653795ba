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
  io("at_most", check.at_most);
  io("verdict", check.verdict);
  io("paired", check.paired);
}

inline void Describe(JsonWriter& io, Difference& difference) {
  io("what", difference.what);
  io("baseline", difference.baseline);
  io("current", difference.current);
}

void Describe(auto& io, Acceptance& acceptance) {
  io("why", acceptance.why);
  io("sequences", acceptance.sequences);
  io("created_utc", acceptance.created_utc);
  io.Inline(acceptance.provenance);
  io("result", acceptance.result);
}

}  // namespace rivio
