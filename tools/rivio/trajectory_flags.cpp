#include "trajectory_flags.h"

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

}  // namespace rivio::cli
