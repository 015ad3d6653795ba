#include "pipeline/systems/program.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <system_error>
#include <vector>

#include "common/time.h"

namespace rivio {
namespace {

constexpr double kMbPerKib = 1024e-6;

std::vector<char*> PointersTo(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  for (size_t i = 0; i < texts.size(); ++i) pointers[i] = texts[i].data();
  return pointers;
}

/// In a session of its own, so that all that it starts can be ended with it.
pid_t StartShell(const std::string& script, const std::map<std::string, std::string>& variables,
                 int output) {
  std::vector<std::string> arguments = {"sh", "-c", script};
  std::vector<std::string> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!variables.contains(std::string(*entry, std::strcspn(*entry, "="))))
      environment.emplace_back(*entry);
  }
  for (const auto& [name, value] : variables)
    environment.push_back(fmt::format("{}={}", name, value));

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);
  pid_t id = 0;
  const int error = posix_spawn(&id, "/bin/sh", &files, &attributes, PointersTo(arguments).data(),
                                PointersTo(environment).data());
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  errno = error;
  return error == 0 ? id : -1;
}

/// The largest peak so far among the living processes of a session.
double PeakMemoryMb(pid_t session) {
  double peak_kib = 0;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc", error), end; !error && entry != end;
       entry.increment(error)) {
    const auto id = static_cast<pid_t>(std::strtol(entry->path().filename().c_str(), nullptr, 10));
    if (id <= 0 || getsid(id) != session) continue;
    std::ifstream status(entry->path() / "status");
    for (std::string line; std::getline(status, line);) {
      if (line.starts_with("VmHWM:")) peak_kib = std::max(peak_kib, std::strtod(&line[6], nullptr));
    }
  }
  return peak_kib * kMbPerKib;
}

/// Waits a moment for output. Returns whether there was some.
bool ReadLog(int input, std::string& log) {
  constexpr int kWaitMs = 5;
  constexpr size_t kKeptBytes = size_t{1} << 20U;
  pollfd watched = {input, POLLIN, 0};
  if (poll(&watched, 1, kWaitMs) <= 0) return false;
  std::array<char, size_t{1} << 16U> piece{};
  const ssize_t count = read(input, piece.data(), piece.size());
  if (count <= 0) return false;
  log.append(piece.data(), static_cast<size_t>(count));
  if (log.size() > 2 * kKeptBytes) log.erase(0, log.size() - kKeptBytes);
  return true;
}

/// It stays to be reaped, so that no other process can take its number.
bool HasEnded(pid_t id) {
  siginfo_t info = {};
  return waitid(P_PID, static_cast<id_t>(id), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         info.si_pid != 0;
}

std::optional<std::string> FailureOfStatus(int status) {
  constexpr int kShellsSignalBase = 128;
  constexpr int kShellsNotFound = 127;
  if (status == 0) return std::nullopt;
  const int code = WEXITSTATUS(status);
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : code - kShellsSignalBase;
  if (const char* name = signal > 0 ? sigdescr_np(signal) : nullptr)
    return fmt::format("it crashed with signal {} ({})", signal, name);
  return fmt::format("it exited with status {}{}", code,
                     code == kShellsNotFound ? ", as for a command that is not found" : "");
}

}  // namespace

ProgramOutcome RunProgram(const std::string& script,
                          const std::map<std::string, std::string>& variables, double time_limit_s,
                          const std::atomic<bool>* stop) {
  constexpr double kLongestSampleGapS = 0.5;
  std::array<int, 2> pipe = {-1, -1};
  const auto began = std::chrono::steady_clock::now();
  const pid_t id = pipe2(pipe.data(), O_CLOEXEC) == 0 ? StartShell(script, variables, pipe[1]) : -1;
  if (id < 0) {
    const int error = errno;
    for (const int end : pipe) close(end);
    throw std::system_error(error, std::generic_category(), "cannot start /bin/sh");
  }
  rusage own = {};
  getrusage(RUSAGE_SELF, &own);

  ProgramOutcome outcome;
  double& wall_s = outcome.usage.wall_s;
  double sampled_mb = 0;
  for (double sample_at_s = 0; !HasEnded(id) && !outcome.failure && !outcome.was_stopped;) {
    ReadLog(pipe[0], outcome.log);
    wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    if (wall_s > time_limit_s)
      outcome.failure =
          fmt::format("it was still running at its time limit of {:g} s", time_limit_s);
    outcome.was_stopped = stop != nullptr && *stop;
    if (wall_s < sample_at_s) continue;
    sampled_mb = std::max(sampled_mb, PeakMemoryMb(id));
    sample_at_s = wall_s + std::min(0.1 * wall_s, kLongestSampleGapS);
  }
  wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  kill(-id, SIGKILL);
  int status = 0;
  rusage used = {};
  wait4(id, &status, 0, &used);
  close(pipe[1]);
  // A pipe holds little, and one that left the group may go on writing.
  constexpr int kMostLastPieces = 32;
  for (int piece = 0; piece < kMostLastPieces && ReadLog(pipe[0], outcome.log); ++piece) {
  }
  close(pipe[0]);

  if (!outcome.failure) outcome.failure = FailureOfStatus(status);
  outcome.usage.cpu_s = CpuSecondsOf(used);
  // The kernel counts our own peak as the child's too, so only one above it is the program's.
  constexpr double kClearlyAbove = 1.1;
  if (static_cast<double>(used.ru_maxrss) > kClearlyAbove * static_cast<double>(own.ru_maxrss))
    sampled_mb = static_cast<double>(used.ru_maxrss) * kMbPerKib;
  if (sampled_mb > 0) outcome.usage.peak_memory_mb = sampled_mb;
  return outcome;
}

}  // namespace rivio
