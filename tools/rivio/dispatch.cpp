#include "dispatch.h"

#include <fmt/core.h>
#include <malloc.h>

#include <cstdio>
#include <exception>
#include <new>

#include "common/lists.h"
#include "common/text/nearest_name.h"
#include "common/vector_unit.h"
#include "console.h"
#include "flags/command_line.h"
#include "rivio/common/error.h"
#include "rivio/report/provenance.h"
#include "signals.h"

namespace rivio::cli {

#define RIVIO_COMMAND(name, function, summary) ExitCode function(Arguments arguments);
#include "commands.inc"
#undef RIVIO_COMMAND

namespace {

struct Subcommand {
  std::string name;
  ExitCode (*function)(Arguments);
  std::string_view summary;
};

std::vector<Subcommand> Subcommands() {
#define RIVIO_COMMAND(name, function, summary) {name, function, summary},
  return {
#include "commands.inc"
  };
#undef RIVIO_COMMAND
}

std::string Overview() {
  std::string text =
      "Usage: rivio COMMAND [options]\n\n"
      "Offline visual-inertial odometry: compare filters and catch regressions.\n\nCommands:\n";
  for (const Subcommand& command : Subcommands()) {
    text += fmt::format("  {:<12}{}\n", command.name, command.summary);
  }
  return text +
         "\n`rivio COMMAND --help` lists a command's options; `rivio --version` names this build.\n"
         "Exit status: 0 success; 1 a run failed or a regression was found; 2 bad usage or "
         "input;\n3 a gate is inconclusive."
         "\n\nExample:\n  rivio run euroc/MH_01_easy --out out\n";
}

ExitCode Dispatch(Arguments arguments) {
  if (arguments.empty()) throw InputError("a command is missing.\n\n" + Overview());
  const std::string& name = arguments.front();
  if (name == "help" && arguments.size() > 1) {
    return Dispatch(std::vector<std::string>{arguments[1], "--help"});
  }
  if (name == "--help" || name == "-h" || name == "help") {
    Print(Overview());
    return ExitCode::kSuccess;
  }
  if (name == "--version") {
    Print(fmt::format("rivio {} (commit {})\n", ThisBuild().version, ThisBuild().commit));
    return ExitCode::kSuccess;
  }
  if (name.starts_with('-')) {
    const std::vector<std::string> flags = {"--help", "--version"};
    throw InputError(UnknownNameMessage("flag", name, flags) + " Other flags follow a command.");
  }
  const std::vector<Subcommand> commands = Subcommands();
  const size_t index = IndexOfName("command", name, Mapped(commands, &Subcommand::name));
  return commands[index].function(arguments.subspan(1));
}

ExitCode Explain(const char* message, ExitCode code) {
  std::fprintf(stderr, "rivio: %s\n", message);
  return code;
}

ExitCode DispatchAndExplain(std::span<char*> words) {
  try {
    BestVectorUnit();  // Refuses a misspelt limit before any work is done.
    return Dispatch(std::vector<std::string>(words.begin(), words.end()));
  } catch (const InputError& error) {
    return Explain(error.what(), ExitCode::kBadInput);
  } catch (const std::filesystem::filesystem_error& error) {
    return Explain(error.what(), ExitCode::kBadInput);
  } catch (const std::bad_alloc&) {
    return Explain("out of memory. Allow more, or use fewer --threads.", ExitCode::kFailure);
  } catch (const std::exception& error) {
    return Explain(error.what(), ExitCode::kFailure);
  }
}

/// Left to itself, glibc comes to keep freed blocks of up to 32 MB, for each thread apart. That
/// adds a third to the memory of a long run.
void ReturnLargeBlocksToSystem() {
  constexpr int kLargeBytes = 2 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargeBytes);
  mallopt(M_TRIM_THRESHOLD, 2 * kLargeBytes);
}

}  // namespace

int Main(std::span<char*> words) {
  ReturnLargeBlocksToSystem();
  ExitOnSignals();
  const ExitCode code = DispatchAndExplain(words);
  ExitIfStopped();
  return static_cast<int>(code);
}

}  // namespace rivio::cli
