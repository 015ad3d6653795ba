#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <functional>

namespace rivio::test {

/// Runs `check` once for each instruction set that this CPU has, down to plain scalar code.
inline void ForEachInstructionSet(const std::function<void()>& check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace rivio::test
