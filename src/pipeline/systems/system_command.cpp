#include "pipeline/systems/system_command.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <array>
#include <cmath>
#include <cstdlib>

#include "common/fingerprint.h"
#include "common/lists.h"
#include "common/text/strings.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

struct Placeholder {
  std::string_view text;
  const char* variable;
};

constexpr std::array<Placeholder, 4> kPlaceholders = {{{"{dataset}", "RIVIO_DATASET"},
                                                       {kSequencePlaceholder, "RIVIO_SEQUENCE"},
                                                       {"{seed}", "RIVIO_SEED"},
                                                       {"{trajectory}", "RIVIO_TRAJECTORY"}}};

std::string ScriptOf(std::string_view command) {
  std::string script;
  char quote = 0;
  while (!command.empty()) {
    const auto* const found = std::ranges::find_if(
        kPlaceholders,
        [command](const Placeholder& each) { return command.starts_with(each.text); });
    if (found != kPlaceholders.end() && !script.ends_with('$')) {
      // This form is one word both inside double quotes and outside them.
      script += fmt::format(R"({1}${{{0}+"${0}"}}{1})", found->variable, quote == '\'' ? "'" : "");
      command.remove_prefix(found->text.size());
      continue;
    }
    const char letter = command.front();
    if (letter == quote) {
      quote = 0;
    } else if (quote == 0 && (letter == '\'' || letter == '"')) {
      quote = letter;
    }
    const std::string_view taken = command.substr(0, letter == '\\' && quote != '\'' ? 2 : 1);
    script += taken;
    command.remove_prefix(taken.size());
  }
  return script;
}

}  // namespace

void CheckSystemCommand(const ExternalSystem& system) {
  if (ScriptOf(system.command).find(kPlaceholders.back().variable) != std::string::npos) return;
  throw InputError(fmt::format(
      "--system {}: its command lacks {{trajectory}}, which is the file that it must write.",
      Printable(system.name)));
}

std::string FingerprintOfSystem(const ExternalSystem& system) {
  Fingerprint fingerprint;
  fingerprint.AddText(system.command);
  fingerprint.AddInteger(system.covariance_frame ? static_cast<int>(*system.covariance_frame) : -1);
  fingerprint.AddInteger(system.hints.format ? static_cast<int>(*system.hints.format) : -1);
  fingerprint.AddInteger(system.hints.stamp_unit ? static_cast<int>(*system.hints.stamp_unit) : -1);
  const char* search_path = std::getenv("PATH");
  const std::string folders = fmt::format(".:{}", search_path != nullptr ? search_path : "");
  std::vector<std::string_view> words = WordsIn(system.command, " \t\n'\"=;&|<>()");
  AddAll(words, WordsIn(system.command, "'\""));
  for (const std::string_view word : words) {
    for (const std::string_view folder : SplitAt(folders, ":")) {
      struct stat file = {};
      if (stat((std::filesystem::path(folder) / word).c_str(), &file) != 0 ||
          !S_ISREG(file.st_mode))
        continue;
      fingerprint.AddInteger(file.st_size)
          .AddInteger(file.st_mtim.tv_sec)
          .AddInteger(file.st_mtim.tv_nsec);
      break;
    }
  }
  return fingerprint.Hex();
}

ProgramOutcome CallSystem(const ExternalSystem& system, const SystemCall& call,
                          const std::atomic<bool>* stop) {
  constexpr double kStartS = 60;
  constexpr double kTimesRecording = 20;
  // An absolute path cannot be taken for a flag, and outlasts a change of folder.
  const std::array values = {std::filesystem::absolute(call.dataset).string(), call.sequence,
                             std::to_string(call.seed),
                             std::filesystem::absolute(call.trajectory).string()};
  std::map<std::string, std::string> variables;
  for (size_t i = 0; i < values.size(); ++i) variables[kPlaceholders.at(i).variable] = values.at(i);
  return RunProgram(
      ScriptOf(system.command), variables,
      system.time_limit_s.value_or(std::ceil(kStartS + kTimesRecording * call.recording_s)), stop);
}

}  // namespace rivio
