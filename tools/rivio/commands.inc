// The subcommands, in the order of `rivio --help`: name, function, summary.
// Each function is `ExitCode Function(Arguments)`, in <name>_command.cpp.
// clang-format off
RIVIO_COMMAND("run", RunCommand, "run filters on recordings, and compare them")
RIVIO_COMMAND("check", CheckCommand, "say what a recording holds, and what is wrong with it")
RIVIO_COMMAND("calibrate", CalibrateCommand, "find a rig's time offset, extrinsics and noise from a recording")
RIVIO_COMMAND("convert", ConvertCommand, "write a bag or an archive as an ASL folder")
RIVIO_COMMAND("eval", EvalCommand, "score any trajectory against a reference: APE and RPE")
RIVIO_COMMAND("montecarlo", MonteCarloCommand, "measure RMS error and NEES over many simulated runs")
RIVIO_COMMAND("stress", StressCommand, "make a recording harder, and find where the filters differ")
RIVIO_COMMAND("audit", AuditCommand, "check on a recording that filters ignore the unobservable")
RIVIO_COMMAND("simulate", SimulateCommand, "write a simulated sequence, such as the demo")
RIVIO_COMMAND("plot", PlotCommand, "write a result's charts as SVG or PDF files")
RIVIO_COMMAND("table", TableCommand, "write a table of results as text, Markdown, LaTeX or CSV")
RIVIO_COMMAND("compare", CompareCommand, "fail if a report is worse than its baseline")
RIVIO_COMMAND("accept", AcceptCommand, "make a result the baseline, and say why")
RIVIO_COMMAND("history", HistoryCommand, "show trends over many reports, and where they stepped")
RIVIO_COMMAND("merge", MergeCommand, "join the shards of a sweep")
RIVIO_COMMAND("settings", SettingsCommand, "list the settings, with defaults and limits")
