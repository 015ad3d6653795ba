#include "console.h"
#include "flags/command_line.h"
#include "pipeline/settings/setting_catalogue.h"
#include "rivio/pipeline/settings.h"

namespace rivio::cli {

ExitCode SettingsCommand(Arguments arguments) {
  CommandLine line(
      {.synopsis = "rivio settings [--markdown | --schema]",
       .description = "Lists every key of --set and --config, with its default and its limits.",
       .example = "rivio settings | grep -A 2 ^frontend"});
  bool markdown = false;
  bool schema = false;
  line.Switch("markdown", markdown, "print them as a table, with one line for each");
  line.Switch("schema", schema, "print the JSON Schema of settings files instead");
  if (!line.Parse(arguments)) return ExitCode::kSuccess;
  if (schema || markdown) {
    PrintVerbatim(schema ? SettingsSchema() : SettingsTable());
  } else {
    Print(SettingsText());
  }
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
