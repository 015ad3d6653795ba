#pragma once

#include <array>
#include <cstddef>

namespace rivio {

/// The instruction sets that vector kernels are compiled for, worst first. Away from x86 there is
/// only the baseline.
enum class VectorUnit { kBaseline, kSse4, kAvx2, kAvx512 };

/// The best that this processor has, or less after LimitVectorUnit or where the environment
/// variable RIVIO_VECTOR_UNIT says so. Throws InputError if that names no unit.
VectorUnit BestVectorUnit();

/// Lets a test run the kernels for lesser processors. It holds for the whole process.
void LimitVectorUnit(VectorUnit limit);

/// `kernels` are in the order of VectorUnit, with null for those that were not compiled.
template <typename Kernel>
Kernel BestKernel(const std::array<Kernel, 4>& kernels) {
  auto unit = static_cast<size_t>(BestVectorUnit());
  while (unit > 0 && kernels[unit] == nullptr) --unit;
  return kernels[unit];
}

}  // namespace rivio

// Elsewhere only the baseline is ever chosen, which on 64-bit ARM is NEON.
#if !defined(__x86_64__) && !defined(HWY_COMPILE_ONLY_STATIC)
#define HWY_COMPILE_ONLY_STATIC
#endif

/// Stands in for HWY_EXPORT and HWY_DYNAMIC_DISPATCH, so that Highway's headers are enough. Its
/// shared library, in version 1.0.3, spends 5 ms on timing loops as it is loaded, with an
/// instruction (RDTSCP) that some virtual machines and Valgrind lack.
#define RIVIO_BEST_KERNEL(name)                                                  \
  ::rivio::BestKernel<decltype(&HWY_STATIC_DISPATCH(name))>(                     \
      {&HWY_STATIC_DISPATCH(name), HWY_CHOOSE_SSE4(name), HWY_CHOOSE_AVX2(name), \
       HWY_CHOOSE_AVX3(name)})
