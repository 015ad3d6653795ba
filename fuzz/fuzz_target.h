#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "rivio/common/error.h"

/// Each target defines this. It may throw InputError; anything else is a finding.
void FuzzOne(std::string_view input);

/// Lets a target go on after a step that throws InputError.
void Attempt(const std::function<void()>& step);
void RequirePrintable(const std::string& message);

/// For a reader that needs a file. The next call overwrites it.
std::filesystem::path FileHolding(std::string_view bytes);

inline void Require(bool holds, const char* property) {
  if (holds) return;
  std::fprintf(stderr, "Broken property: %s\n", property);
  std::abort();
}
