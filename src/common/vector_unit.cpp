#include "common/vector_unit.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "common/text/nearest_name.h"
#include "rivio/common/error.h"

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

VectorUnit LimitFromEnvironment() {
  const char* const name = std::getenv("RIVIO_VECTOR_UNIT");
  if (name == nullptr || *name == '\0') return VectorUnit::kAvx512;
  const std::vector<std::string> names = {"baseline", "sse4", "avx2", "avx512"};
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw InputError(UnknownNameMessage("RIVIO_VECTOR_UNIT", name, names));
  return static_cast<VectorUnit>(found - names.begin());
}

}  // namespace

VectorUnit BestVectorUnit() {
  static const VectorUnit kDetected = std::min(DetectVectorUnit(), LimitFromEnvironment());
  return std::min(kDetected, vector_unit_limit.load(std::memory_order_relaxed));
}

void LimitVectorUnit(VectorUnit limit) {
  vector_unit_limit = limit;
}

}  // namespace rivio
