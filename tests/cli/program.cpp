#include "cli/program.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <nlohmann/json.hpp>
#include <sstream>
#include <stdexcept>
#include <utility>

namespace rivio::test {
namespace {

void LimitResource(int resource, size_t bytes) {
  const rlimit limit = {bytes, bytes};
  if (bytes != 0) setrlimit(resource, &limit);
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  return stream << "exit " << outcome.exit_code << "\nstdout:\n"
                << outcome.out << "\nstderr:\n"
                << outcome.err;
}

RivioProcess::RivioProcess(std::vector<std::string> arguments, const ProcessLimits& limits) {
  arguments.insert(arguments.begin(), RIVIO_PROGRAM);
  std::vector<char*> words(arguments.size() + 1, nullptr);
  for (size_t i = 0; i < arguments.size(); ++i) words[i] = arguments[i].data();
  const std::filesystem::path out = folder_ / "out";

  std::array<int, 2> pipe_ends = {};
  if (pipe2(pipe_ends.data(), O_CLOEXEC) != 0 || (id_ = fork()) < 0) {
    throw std::runtime_error("cannot start " RIVIO_PROGRAM);
  }
  if (id_ == 0) {
    dup2(open(out.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600), STDOUT_FILENO);
    dup2(pipe_ends[1], STDERR_FILENO);
#ifndef __SANITIZE_ADDRESS__  // Its shadow memory alone is over any such limit.
    LimitResource(RLIMIT_AS, limits.address_space_bytes);
#endif
    LimitResource(RLIMIT_FSIZE, limits.file_size_bytes);
    execv(words[0], words.data());
    _exit(127);
  }
  close(pipe_ends[1]);
  messages_descriptor_ = pipe_ends[0];
}

RivioProcess::~RivioProcess() {
  if (id_ > 0) {
    Signal(SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  close(messages_descriptor_);
}

void RivioProcess::Signal(int number) const {
  if (id_ > 0) kill(id_, number);
}

bool RivioProcess::AwaitMessage(std::string_view text) {
  while (messages_.find(text) == std::string::npos) {
    if (!ReadMoreMessages()) return false;
  }
  return true;
}

std::string Outcome::prose() const {
  std::string text;
  std::istringstream words(out);
  for (std::string word; words >> word;) text.append(word) += ' ';
  return text;
}

Outcome RivioProcess::Wait() {
  while (ReadMoreMessages()) {
  }
  int status = 0;
  rusage usage = {};
  wait4(std::exchange(id_, -1), &status, 0, &usage);
  const std::filesystem::path out = folder_ / "out";
  return {.exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .out = std::filesystem::exists(out) ? ReadFile(out) : "",
          .err = messages_,
          .peak_memory_mb = static_cast<double>(usage.ru_maxrss) / 1024};
}

bool RivioProcess::ReadMoreMessages() {
  std::array<char, 4096> bytes = {};
  const ssize_t count = read(messages_descriptor_, bytes.data(), bytes.size());
  if (count > 0) messages_.append(bytes.data(), static_cast<size_t>(count));
  return count > 0;
}

Outcome Rivio(std::vector<std::string> arguments, const ProcessLimits& limits) {
  return RivioProcess(std::move(arguments), limits).Wait();
}

nlohmann::json ReadJson(const std::filesystem::path& file) {
  return nlohmann::json::parse(ReadFile(file));
}

}  // namespace rivio::test
