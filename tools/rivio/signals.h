#pragma once

#include <atomic>

namespace rivio::cli {

/// Makes Ctrl-C and SIGTERM end the process at once, even as a container's first process.
void ExitOnSignals();

/// From now on the first such signal only sets the returned flag, so that a command can keep its
/// finished work. If the command has not ended some seconds later, the process ends anyway.
const std::atomic<bool>& StopRequestOnSignals();

/// If a stop was requested, ends the process as that signal would have.
void ExitIfStopped();

}  // namespace rivio::cli
