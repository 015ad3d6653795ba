#include "signals.h"

#include <unistd.h>

#include <csignal>

namespace rivio::cli {
namespace {

constexpr unsigned kStopGraceSeconds = 5;

std::atomic<bool> stop_requested = false;
std::atomic<int> stopping_signal = 0;

void HandleSignal(int number, void (*handler)(int)) {
  struct sigaction action = {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART | SA_NODEFER;
  sigaction(number, &action, nullptr);
}

/// A shell stops a loop of commands only if one really died of the signal.
[[noreturn]] void DieOfSignal(int number) {
  HandleSignal(number, SIG_DFL);
  raise(number);
  _exit(128 + number);  // The first process of a container outlives the line above.
}

void RequestStop(int number) {
  // A repeat is no reason to hurry: `timeout` and job schedulers signal more than once.
  if (stop_requested.exchange(true)) return;
  stopping_signal = number;
  HandleSignal(SIGALRM, [](int) { DieOfSignal(stopping_signal); });
  alarm(kStopGraceSeconds);
}

}  // namespace

void ExitOnSignals() {
  HandleSignal(SIGINT, DieOfSignal);
  HandleSignal(SIGTERM, DieOfSignal);
  // A file past `ulimit -f` then gives an error that we can explain.
  HandleSignal(SIGXFSZ, SIG_IGN);
}

const std::atomic<bool>& StopRequestOnSignals() {
  HandleSignal(SIGINT, RequestStop);
  HandleSignal(SIGTERM, RequestStop);
  // Nor may `2>&1 | head` cost the work.
  HandleSignal(SIGPIPE, SIG_IGN);
  return stop_requested;
}

void ExitIfStopped() {
  if (stopping_signal != 0) DieOfSignal(stopping_signal);
}

}  // namespace rivio::cli
