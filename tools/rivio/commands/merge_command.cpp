#include "commands/batch_output.h"

namespace rivio::cli {

ExitCode MergeCommand(Arguments arguments) {
  CommandLine line(
      {.synopsis = "rivio merge DIR... --out DIR",
       .description =
           "Joins the results of `rivio run --shard I/N` into that of the whole sweep. A DIR is\n"
           "one shard's result, or holds many. Missing shards are named, and make the exit status "
           "1.",
       .example = "rivio merge shards/1 shards/2 --out sweep"});
  std::vector<std::filesystem::path> folders;
  std::filesystem::path out;
  line.Positionals("DIR", folders);
  line.Required("out", "DIR", out, "the folder for the joined result");
  if (!line.Parse(arguments)) return ExitCode::kSuccess;
  return PresentBatch(MergeShards(folders, out), out);
}

}  // namespace rivio::cli
