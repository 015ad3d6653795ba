#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

TEST(Main, EveryCommandHasHelpWithAnExample) {
  const std::string overview = ExpectExit(0, {"--help"}).out;
  for (const std::string name : {"run", "eval", "montecarlo", "audit", "simulate", "check",
                                 "compare", "history", "merge", "settings"}) {
    EXPECT_THAT(overview, HasSubstr("\n  " + name + " "));
    EXPECT_THAT(ExpectExit(0, {name, "--help"}).out,
                testing::ContainsRegex("Example:\n.*  rivio " + name));
  }
}

TEST(Main, PrintsItsVersion) {
  EXPECT_THAT(ExpectExit(0, {"--version"}).out,
              testing::MatchesRegex("rivio [0-9]+\\.[0-9]+\\.[0-9]+ \\(commit .+\\)\n"));
}

TEST(Main, RefusesAVectorUnitThatDoesNotExist) {
  setenv("RIVIO_VECTOR_UNIT", "avx", 1);
  EXPECT_THAT(ExpectExit(2, {"--version"}).err, HasSubstr("Did you mean 'avx2'?"));
  setenv("RIVIO_VECTOR_UNIT", "baseline", 1);
  ExpectExit(0, {"--version"});
  unsetenv("RIVIO_VECTOR_UNIT");
}

TEST(Main, BadUsageIsNamedOnStandardErrorWithExitTwo) {
  const Words run = {"run", "data", "--out", "out"};
  const std::vector<std::pair<Words, std::string>> cases = {
      {{}, "a command is missing"},
      {{"rnu"}, "unknown command 'rnu'. Did you mean 'run'?"},
      {{"--verison"}, "Did you mean '--version'?"},
      {{"run", "data"}, "--out is missing"},
      {{"run", "--out", "out"}, "DATASET is missing"},
      {{"run", "data", "--out", "--resume"}, "--out"},
      {run + Words{"--filtre=msckf"}, "unknown flag '--filtre'. Did you mean '--filter'?"},
      {run + Words{"--thread", "2"}, "unknown flag '--thread'. Did you mean '--threads'?"},
      {run + Words{"--threads", "0"}, "--threads: expected a value from 1"},
      {run + Words{"--seed", "-1"}, "--seed: expected a whole number"},
      {run + Words{"--start", "nan"}, "--start: expected a number"},
      {run + Words{"--seed", "1", "--seed", "2"}, "--seed: given more than once"},
      {run + Words{"--shard", "3/2"}, "--shard: expected I/N"},
      {run + Words{"--cameras", "sterio"}, "Did you mean 'stereo'?"},
      {run + Words{"--filter", "rimsckf"}, "Did you mean 'ri-msckf'?"},
      {run + Words{"--set", "max_feature=9"}, "Did you mean 'frontend.max_features'?"},
      {run + Words{"--config", "absent.json"}, "absent.json"},
      {{"settings", "extra"}, "unexpected argument 'extra'"}};
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = ExpectExit(2, arguments);
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_EQ(outcome.out, "");
  }
}

}  // namespace
}  // namespace rivio::test
