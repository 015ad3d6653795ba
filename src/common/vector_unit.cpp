#include "rivio/common/vector_unit.h"

#include <algorithm>
#include <atomic>

namespace rivio {
namespace {

std::atomic<VectorUnit> vector_unit_limit = VectorUnit::kAvx512;

VectorUnit DetectVectorUnit() {
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("sse4.2")) return VectorUnit::kBaseline;
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
      !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2")) {
    return VectorUnit::kSse4;
  }
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  return avx512 ? VectorUnit::kAvx512 : VectorUnit::kAvx2;
#else
  return VectorUnit::kBaseline;
#endif
}

}  // namespace

VectorUnit BestVectorUnit() {
  static const VectorUnit kDetected = DetectVectorUnit();
  return std::min(kDetected, vector_unit_limit.load(std::memory_order_relaxed));
}

void LimitVectorUnit(VectorUnit limit) {
  vector_unit_limit = limit;
}

}  // namespace rivio
