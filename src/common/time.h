#pragma once

#include <cmath>
#include <cstdint>
#include <string>

struct rusage;

namespace rivio {

/// For durations only: a double cannot hold a timestamp to the nanosecond.
constexpr double ToSeconds(int64_t duration_ns) {
  return 1e-9 * static_cast<double>(duration_ns);
}

inline int64_t ToNanoseconds(double duration_s) {
  return std::llround(1e9 * duration_s);
}

/// Exact seconds with nine decimals, as in "1403638538.577829376".
std::string FormatSeconds(int64_t t_ns);

/// In the program and in the kernel together.
double CpuSecondsOf(const rusage& usage);

}  // namespace rivio
