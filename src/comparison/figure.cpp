#include "comparison/figure.h"

#include <fmt/core.h>

#include <array>
#include <charconv>

namespace rivio {
namespace {

struct MeasureFacts {
  std::string_view key;
  std::string_view name;
  std::string_view unit;
  Aspect aspect = Aspect::kAccuracy;
  double ideal = 0;
};

constexpr size_t kMeasures = 26;

const MeasureFacts& FactsOf(Measure measure) {
  static constexpr std::array<MeasureFacts, kMeasures> kFacts = {{
      {"ape_translation_m", "Position APE", "m"},
      {"ape_rotation_deg", "Rotation APE", "deg"},
      {"ape_posyaw_translation_m", "Posyaw APE", "m"},
      {"rms_position_m", "Position RMS", "m"},
      {"rms_orientation_deg", "Orientation RMS", "deg"},
      {"rpe_translation_m", "Position RPE", "m"},
      {"rpe_rotation_deg", "Rotation RPE", "deg"},
      {"nees_orientation", "Orientation NEES", "", Aspect::kConsistency, 3},
      {"nees_pose", "Pose NEES", "", Aspect::kConsistency, 6},
      {"coverage", "Coverage", "", Aspect::kCoverage},
      {"time_per_frame_ms", "Time a frame", "ms", Aspect::kTime},
      {"nees_adjusted_orientation", "Adjusted orientation NEES", "", Aspect::kConsistency, 3},
      {"nees_adjusted_pose", "Adjusted pose NEES", "", Aspect::kConsistency, 6},
      {"nis", "NIS", "", Aspect::kConsistency, 1},
      {"drift_translation_percent", "Drift", "%"},
      {"drift_rotation_deg_per_100m", "Drift", "deg/100 m"},
      {"shape_error_percent", "Shape error", "%"},
      {"estimator_time_per_frame_ms", "Estimator's time a frame", "ms", Aspect::kTime},
      {"ape_sim3_translation_m", "Sim3 APE", "m"},
      {"ape_origin_translation_m", "Origin APE", "m"},
      {"ape_sim3_rotation_deg", "Sim3 rotation APE", "deg"},
      {"ape_posyaw_rotation_deg", "Posyaw rotation APE", "deg"},
      {"ape_origin_rotation_deg", "Origin rotation APE", "deg"},
      {"largest_error_m", "Largest error", "m"},
      {"nees_position", "Position NEES", "", Aspect::kConsistency, 3},
      {"nees_adjusted_position", "Adjusted position NEES", "", Aspect::kConsistency, 3},
  }};
  return kFacts.at(static_cast<size_t>(measure));
}

}  // namespace

Aspect Figure::aspect() const {
  return FactsOf(measure).aspect;
}

double Figure::ideal() const {
  return FactsOf(measure).ideal;
}

std::string Figure::Key() const {
  std::string key(FactsOf(measure).key);
  if (length > 0) key += fmt::format("_over_{}_{}", length, Name(length_unit));
  return key;
}

std::string Figure::Label() const {
  const MeasureFacts& facts = FactsOf(measure);
  std::string label(facts.name);
  if (length > 0) label += fmt::format(" over {} {}", length, Name(length_unit));
  if (!facts.unit.empty()) label += fmt::format(" ({})", facts.unit);
  return label;
}

std::optional<Figure> Figure::OfKey(std::string_view key) {
  constexpr std::string_view kOver = "_over_";
  double length = 0;
  if (const size_t at = key.find(kOver); at != std::string_view::npos)
    std::from_chars(key.data() + at + kOver.size(), key.data() + key.size(), length);
  for (size_t measure = 0; measure < kMeasures; ++measure) {
    for (const RpeUnit unit : {RpeUnit::kMetres, RpeUnit::kFrames, RpeUnit::kSeconds}) {
      const Figure figure = {static_cast<Measure>(measure), length, unit};
      if (figure.Key() == key) return figure;
    }
  }
  return std::nullopt;
}

std::vector<Figure> Figure::All() {
  std::vector<Figure> figures(kMeasures);
  for (size_t i = 0; i < kMeasures; ++i) figures[i].measure = static_cast<Measure>(i);
  return figures;
}

double Tolerances::Of(const Figure& figure) const {
  const std::array by_aspect = {accuracy, consistency, coverage, time.value_or(accuracy)};
  return by_aspect.at(static_cast<size_t>(figure.aspect()));
}

std::string_view Name(Verdict verdict) {
  constexpr std::array kNames = {"undecided", "better", "worse", "equivalent"};
  return kNames.at(static_cast<size_t>(verdict));
}

std::string Method::Label() const {
  const std::string name = is_marked_offline ? filter + " (offline)" : filter;
  return variant.empty() ? name : name + " [" + variant + "]";
}

}  // namespace rivio
