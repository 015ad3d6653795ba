#pragma once

#include "report/json/json_archive.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

template <>
inline constexpr int kEnumSize<RpeUnit> = 3;

void Describe(auto& io, Statistics& statistics) {
  io.Required("rmse", statistics.rmse);
  io("mean", statistics.mean);
  io("median", statistics.median);
  io("std", statistics.std);
  io("min", statistics.min);
  io("max", statistics.max);
}

void Describe(auto& io, ApeResult& ape) {
  io.Required("translation_m", ape.translation_m);
  io("rotation_deg", ape.rotation_deg);
}

void Describe(auto& io, RpeSpec& spec) {
  io.Required("delta", spec.delta);
  io.Required("unit", spec.unit);
  io("all_pairs", spec.all_pairs);
  io("pairs_from_reference", spec.pairs_from_reference);
}

void Describe(auto& io, RpeResult& rpe) {
  io.Inline(rpe.spec);
  io("pairs", rpe.pairs);
  io.Required("translation_m", rpe.translation_m);
  io.Required("rotation_deg", rpe.rotation_deg);
  io("translation_quartiles_m", rpe.translation_quartiles_m);
  io("rotation_quartiles_deg", rpe.rotation_quartiles_deg);
}

void Describe(auto& io, Drift& drift) {
  io("segments", drift.segments);
  io("translation_percent", drift.translation_percent);
  io("rotation_deg_per_100m", drift.rotation_deg_per_100m);
}

void Describe(auto& io, ShareWithin& within) {
  io("distance_m", within.distance_m);
  io("share", within.share);
}

void Describe(auto& io, ScoredPart& part) {
  io("first_ns", part.first_ns);
  io("last_ns", part.last_ns);
  io("ape", part.ape);
}

void Describe(auto& io, Metrics& metrics) {
  io("matched_poses", metrics.matched_poses);
  io.Required("ape", metrics.ape);
  io("rpe", metrics.rpe);
  io("drift", metrics.drift);
  io("within", metrics.within);
  io("parts", metrics.parts);
}

void Describe(auto& io, Overlap& overlap) {
  io("reference_poses", overlap.reference_poses);
  io("estimate_poses", overlap.estimate_poses);
  io("share", overlap.share);
  io("holes", overlap.holes);
  io("path_length_m", overlap.path_length_m);
  io("reference_share", overlap.reference_share);
  io("first_ns", overlap.first_ns);
  io("last_ns", overlap.last_ns);
}

void Describe(auto& io, NeesSummary& nees) {
  io("poses", nees.poses);
  io("orientation", nees.orientation);
  io("position", nees.position);
  io("pose", nees.pose);
}

void Describe(auto& io, ReferenceNoise& noise) {
  io("position_m", noise.position_m);
  io("rotation_deg", noise.rotation_deg);
}

void Describe(auto& io, ReferenceErrors& errors) {
  io("world_rotation_deg", errors.world_rotation_deg);
  io("world_shift_m", errors.world_shift_m);
  io("body_rotation_deg", errors.body_rotation_deg);
  io("body_shift_m", errors.body_shift_m);
  io("time_offset_s", errors.time_offset_s);
}

void Describe(auto& io, AdjustedNees& adjusted) {
  io.Inline(adjusted.summary);
  io("fitted", adjusted.fitted);
  io("reference_noise", adjusted.noise);
}

}  // namespace rivio
