#include "console.h"
#include "flags/command_line.h"
#include "rivio/pipeline/settings.h"

namespace rivio::cli {

ExitCode SettingsCommand(Arguments arguments) {
  CommandLine line(
      {.synopsis = "rivio settings [--schema]",
       .description = "Lists every key of --set and --config, with its default and its limits.",
       .example = "rivio settings | grep frontend"});
  bool schema = false;
  line.Switch("schema", schema, "print the JSON Schema of settings files instead");
  if (line.Parse(arguments)) Print(schema ? SettingsSchema() : SettingsTable());
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
