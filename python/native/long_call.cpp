#include "long_call.h"

#include <chrono>
#include <future>
#include <stdexcept>

namespace rivio::python {

std::function<void(double)> LongCall::Checkpoint() {
  return [this](double done) {
    fraction_done = done;
    if (stop) throw std::runtime_error("stopped");
  };
}

void CallInterruptibly(const std::function<void(LongCall&)>& work,
                       const pybind11::object& progress) {
  constexpr std::chrono::milliseconds kPollInterval(50);
  LongCall call;
  std::future<void> result = std::async(std::launch::async, [&] { work(call); });
  const auto is_done = [&] {
    const pybind11::gil_scoped_release released;
    return result.wait_for(kPollInterval) == std::future_status::ready;
  };
  try {
    while (!is_done()) {
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
      if (!progress.is_none()) progress(call.fraction_done.load());
    }
  } catch (const pybind11::error_already_set&) {
    call.stop = true;
    const pybind11::gil_scoped_release released;
    result.wait();
    throw;
  }
  result.get();
  if (!progress.is_none()) progress(1.0);
}

}  // namespace rivio::python
