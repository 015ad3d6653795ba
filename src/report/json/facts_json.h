#pragma once

#include "comparison/scoreboard.h"
#include "report/json/json_archive.h"

namespace rivio {

template <>
inline constexpr int kEnumSize<RunStatus> = 6;
template <>
inline constexpr int kEnumSize<DataKind> = 3;

void Describe(auto& io, InputFingerprints& fingerprints) {
  io("recording", fingerprints.recording);
  io("ground_truth", fingerprints.ground_truth);
  io("calibration", fingerprints.calibration);
  io("tracks", fingerprints.tracks);
  io("images", fingerprints.images);
  io("ground_truth_sensor", fingerprints.ground_truth_sensor);
}

void Describe(auto& io, Variant& variant) {
  io.Required("name", variant.name);
  io("settings", variant.settings);
  io("default", variant.is_default);
}

void Describe(auto& io, Acceptance& acceptance) {
  io("why", acceptance.why);
  io("sequences", acceptance.sequences);
  io("created_utc", acceptance.created_utc);
  io.Inline(acceptance.provenance);
  io("result", acceptance.result);
}

}  // namespace rivio
