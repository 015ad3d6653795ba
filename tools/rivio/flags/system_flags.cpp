#include "flags/system_flags.h"

#include <fmt/core.h>

#include "flags/trajectory_flags.h"
#include "rivio/common/error.h"

namespace rivio::cli {
namespace {

std::pair<std::string, std::string> SplitAtName(const std::string& text, std::string_view form) {
  const size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size())
    throw InputError(fmt::format("expected {}, found '{}'", form, text));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

}  // namespace

void SystemFlags::AddTo(CommandLine& line, bool with_files) {
  constexpr double kLongestLimitS = 1e7;
  line.Section("Other systems (with --filter none, only those)");
  if (with_files) {
    line.Repeatable("external", "NAME=PATH",
                    "score its trajectory, or a folder of SEQUENCE.txt, or of SEQUENCE/*.txt with "
                    "a file for each run",
                    [this](const std::string& text) {
                      const auto [name, path] =
                          SplitAtName(text, "NAME=PATH, such as openvins=ov.txt");
                      systems_.push_back({name, path});
                    });
  }
  line.Repeatable("system", "NAME=COMMAND",
                  "run it in the shell for each sequence and seed; {dataset}, {sequence}, {seed} "
                  "and {trajectory} are filled in",
                  [this](const std::string& text) {
                    const auto [name, command] = SplitAtName(
                        text, "NAME=COMMAND, such as 'mine=./vio {dataset} {trajectory}'");
                    systems_.push_back({.name = name, .path = {}, .command = command});
                  });
  line.Bounded("system-timeout", "S", time_limit_s_, 0.001, kLongestLimitS,
               "for one run; default: 60 s and 20 times the recording's length");
  AddTrajectoryFlags(line, "external", hints_);
  line.Choice<std::optional<CovarianceFrame>>(
      "external-covariance", covariance_frame_,
      {{"body", CovarianceFrame::kBody}, {"world", CovarianceFrame::kWorld}},
      "the frame of their orientation's error; default: body in OpenVINS' columns, and world in "
      "ROS' messages");
}

void SystemFlags::Apply(RunRequest& request) const {
  request.externals = systems_;
  for (ExternalSystem& system : request.externals) {
    system.hints = hints_;
    system.covariance_frame = covariance_frame_;
    system.time_limit_s = time_limit_s_;
  }
  if (request.filters == std::vector<std::string>{"none"}) request.filters.clear();
}

}  // namespace rivio::cli
