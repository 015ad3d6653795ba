#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "common/vector_unit.h"

namespace rivio::test {

/// Runs `check` once for each instruction set that this CPU has, from plain scalar code up.
inline void ForEachInstructionSet(const std::function<void()>& check) {
  for (const VectorUnit unit :
       {VectorUnit::kBaseline, VectorUnit::kSse4, VectorUnit::kAvx2, VectorUnit::kAvx512}) {
    SCOPED_TRACE(static_cast<int>(unit));
    LimitVectorUnit(unit);
    check();
  }
}

}  // namespace rivio::test
