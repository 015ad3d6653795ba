// The subcommands, in the order of `rivio --help`: name, function, summary.
// Each function is `ExitCode Function(Arguments)`, in <name>_command.cpp.
// clang-format off
