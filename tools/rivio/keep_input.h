#pragma once

#include <filesystem>

#include "rivio/common/error.h"

namespace rivio::cli {

/// Throws InputError if writing `output` would destroy `input`.
inline void KeepInput(const std::filesystem::path& input, const std::filesystem::path& output) {
  std::error_code ignored;
  if (std::filesystem::equivalent(input, output, ignored)) {
    throw InputError(output.string() + ": is an input, and would be lost. Name another file.");
  }
}

}  // namespace rivio::cli
