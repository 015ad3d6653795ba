#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <functional>

namespace rivio::python {

/// What long work shares with the Python thread that waits for it.
struct LongCall {
  std::atomic<bool> stop = false;
  std::atomic<double> fraction_done = 0;

  /// For work that has no other way to stop: records its progress, and throws once it should end.
  std::function<void(double)> Checkpoint();
};

/// Does `work` on a thread of its own, without the GIL. Meanwhile this thread runs Python's signal
/// handlers and `progress`, unless that is None. If either raises, the work is stopped and awaited.
void CallInterruptibly(const std::function<void(LongCall&)>& work,
                       const pybind11::object& progress = pybind11::none());

}  // namespace rivio::python
