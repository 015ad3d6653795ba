#include <sstream>

#include "cli/other_tool.h"
#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

/// The blocks of shell commands in a page of the manual.
std::vector<std::string> CommandsIn(const std::string& page) {
  std::vector<std::string> blocks;
  std::istringstream lines(page);
  bool is_inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      is_inside = line == "```sh";
      if (is_inside) blocks.emplace_back();
    } else if (is_inside) {
      blocks.back() += line + '\n';
    }
  }
  return blocks;
}

TEST(Guide, TakesAProgramFromNothingToAGateInCi) {
  const TemporaryFolder folder;
  const auto follow = [&folder](const std::string& commands) {
    return RunTool({"sh", "-ec", "cd \"$0\"; PATH=$1:$PATH\n" + commands, folder.path(),
                    std::filesystem::path(RIVIO_PROGRAM).parent_path()});
  };
  const std::vector<std::string> steps =
      CommandsIn(ReadFile(SourceFolder() / "docs/own-system.md"));
  ASSERT_EQ(steps.size(), 5);
  for (const std::string& step : steps) {
    const Outcome outcome = follow(step);
    ASSERT_EQ(outcome.exit_code, 0) << step << outcome;
  }
  for (const char* workflow : {"github.yml", "gitlab.yml"})
    EXPECT_THAT(ReadFile(SourceFolder() / "examples/own_system" / workflow),
                testing::HasSubstr(steps.back()));

  EditFile(folder / "my-vio", [](std::string& text) {
    text.insert(text.find("--no-groundtruth"), "--set hardship.imu_noise=3 ");
  });
  const Outcome worse = follow(steps.back());
  EXPECT_EQ(worse.exit_code, 1) << worse;
  EXPECT_THAT(ReadFile(folder / "out/gate.md"),
              testing::HasSubstr("The error of mine on demo grew most from"));
}

}  // namespace
}  // namespace rivio::test
