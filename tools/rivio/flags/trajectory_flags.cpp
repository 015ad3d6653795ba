#include "flags/trajectory_flags.h"

#include "common/text/strings.h"

namespace rivio::cli {

void AddTrajectoryFlags(CommandLine& line, const std::string& name, TrajectoryHints& hints) {
  line.Choice<std::optional<TrajectoryFormat>>(name + "-format", hints.format,
                                               {{"tum", TrajectoryFormat::kTum},
                                                {"euroc", TrajectoryFormat::kEuroc},
                                                {"kitti", TrajectoryFormat::kKitti},
                                                {"positions", TrajectoryFormat::kPositions}},
                                               "default: recognised");
  line.Choice<std::optional<StampUnit>>(name + "-unit", hints.stamp_unit,
                                        {{"s", StampUnit::kSeconds},
                                         {"ms", StampUnit::kMilliseconds},
                                         {"us", StampUnit::kMicroseconds},
                                         {"ns", StampUnit::kNanoseconds}},
                                        "of its timestamps; default: recognised");
}

std::vector<double> ParseNumbers(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string_view word : WordsIn(text, ", \t\n"))
    ParseValue(std::string(word), numbers.emplace_back());
  return numbers;
}

void AddWithinFlag(CommandLine& line, std::vector<double>& distances_m) {
  line.Custom(
      "within", "M,...",
      "give the share of poses within these distances; default for control points: 0.01,0.1,1",
      [&distances_m](const std::string& text) {
        distances_m = ParseNumbers(text);
        if (!std::ranges::all_of(distances_m, [](double each) { return each > 0 && each <= 1e9; }))
          throw InputError("each distance must be above 0 and at most 1e9 m");
      });
}

}  // namespace rivio::cli
