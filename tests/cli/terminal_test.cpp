#include <sstream>

#include "cli/run_fixtures.h"
#include "common/text/display.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

using Terminal = TwoTrackedSequences;

/// A path stays whole, so a line may be wider where it holds little else.
std::string PrintedWithin100Columns(const Words& arguments) {
  const Outcome outcome = Rivio(arguments);
  EXPECT_NE(outcome.out, "") << outcome;
  std::istringstream lines(outcome.out);
  for (std::string line; std::getline(lines, line);) {
    const bool is_a_path =
        line.find(' ', std::min(line.find('/'), line.size())) == std::string::npos &&
        line.find('/') < 10;
    EXPECT_TRUE(TextWidth(line) <= 100 || is_a_path) << arguments.front() << ": " << line;
  }
  return outcome.out;
}

TEST_F(Terminal, HoldsTheOutputOfEveryCommand) {
  const std::string one = data_ / "one";
  const Words tracks = {"--tracks", one + "/mav0/tracks.csv"};
  const std::string truth = one + "/mav0/state_groundtruth_estimate0/data.csv";
  const std::string batch = PrintedWithin100Columns(RunOnTracks(data_, folder_ / "a"));
  EXPECT_THAT(batch, testing::ContainsRegex(
                         "Sequence +msckf +ri-msckf\n  one .*\n  two .*\n  All sequences"));
  EXPECT_EQ(CountOccurrences(batch, "\n  one "), 1);
  EXPECT_THAT(batch, testing::Not(HasSubstr("Finished")));

  PrintedWithin100Columns(RunOnTracks(data_, folder_ / "b") +
                          Words{"--set", "hardship.pixel_noise_px=6"});
  PrintedWithin100Columns(
      Words{"run", one, "--out", folder_ / "c", "--set", "filter.window_poses=6,8"} + tracks);
  PrintedWithin100Columns(
      Words{"stress", one, "--out", folder_ / "d", "--repeats", "3", "--hardship", "imu_noise=1"} +
      tracks);
  PrintedWithin100Columns({"montecarlo", "--out", folder_ / "e", "--runs", "2", "--duration", "2"});
  for (const char* command : {"compare", "history", "table"})
    PrintedWithin100Columns({command, folder_ / "a", folder_ / "b"});
  for (const char* command : {"check", "audit"})
    PrintedWithin100Columns(Words{command, one} + tracks);
  EXPECT_THAT(PrintedWithin100Columns({"eval", truth, truth}), HasSubstr("\nLargest "));
  PrintedWithin100Columns({"settings"});
}

TEST(TerminalHelp, FitsForEveryCommand) {
  PrintedWithin100Columns({"--help"});
#define RIVIO_COMMAND(name, function, summary) PrintedWithin100Columns({name, "--help"});
#include "../../tools/rivio/commands.inc"
#undef RIVIO_COMMAND
}

}  // namespace
}  // namespace rivio::test
