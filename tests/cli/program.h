#pragma once

#include <sys/types.h>

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <ostream>
#include <string>
#include <vector>

#include "support/files.h"

namespace rivio::test {

struct Outcome {
  int exit_code = 0;  ///< 128 plus the signal's number if one ended the process.
  std::string out;
  std::string err;
  double peak_memory_mb = 0;

  /// `out` with one space for each run of blanks, to find words wherever their lines were broken.
  std::string prose() const;
};

/// For `EXPECT_EQ(outcome.exit_code, 0) << outcome`.
std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

struct ProcessLimits {
  size_t address_space_bytes = 0;  ///< Zero is no limit.
  size_t file_size_bytes = 0;
};

/// The built program, running. No shell is involved. Destruction kills it.
class RivioProcess {
 public:
  explicit RivioProcess(std::vector<std::string> arguments, const ProcessLimits& limits = {});
  ~RivioProcess();

  void Signal(int number) const;

  /// Returns once standard error holds `text`, or false if the process ends without that.
  bool AwaitMessage(std::string_view text);

  Outcome Wait();

 private:
  bool ReadMoreMessages();

  TemporaryFolder folder_;
  pid_t id_ = -1;
  int messages_descriptor_ = -1;
  std::string messages_;
};

/// Runs the built program to its end, as in `Rivio({"eval", reference, estimate})`.
Outcome Rivio(std::vector<std::string> arguments, const ProcessLimits& limits = {});

nlohmann::json ReadJson(const std::filesystem::path& file);

}  // namespace rivio::test
