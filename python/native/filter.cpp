#include <fmt/core.h>
#include <pybind11/stl.h>

#include <mutex>
#include <optional>

#include "bindings.h"
#include "dataset/imu/imu_log.h"
#include "estimator/driver/driver.h"
#include "estimator/driver/start_search.h"
#include "flags/shared_flags.h"
#include "from_python.h"
#include "long_call.h"
#include "pipeline/stages/perturbations.h"
#include "rivio/common/error.h"
#include "to_python.h"

namespace rivio::python {
namespace {

void RequirePlausible(std::span<const ImuSample> imu) {
  try {
    dataset::CheckImuPlausible("Imu", imu);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{} A Filter converts nothing, so give it arrays in SI units.", error.what()));
  }
}

/// One run of `rivio run`, on frames that come from Python: it finds a start, and then filters.
class FedFilter {
 public:
  FedFilter(const py::object& rig, const py::object& imu, const std::string& name,
            const std::vector<std::string>& words)
      : kind_(FindEstimator(name)), rig_(RigFrom(rig)), imu_(ImuFrom(imu)) {
    cli::SettingsFlags flags;
    cli::CommandLine line({});
    flags.AddTo(line);
    line.Option("seed", "N", seed_, "");
    if (!line.Parse(words)) throw InputError("a filter has no help to print.");
    settings_ = ResolveSettings(flags.Assignments());
    if (settings_.init != InitChoice::kAuto) {
      throw InputError("a Filter has no ground truth to start from. Leave init at auto.");
    }
    if (settings_.dataset.check_imu) RequirePlausible(imu_);
    RequireRunnable(kind_, settings_.estimator);
    search_.emplace(UnstartedInput(rig_, settings_.estimator, imu_));
  }

  void AddFrame(const py::object& features) {
    const TrackedFrame frame = FrameFrom(features, rig_);
    const py::gil_scoped_release released;
    const std::lock_guard lock(mutex_);
    RequireUnfinished();
    if (last_ns_ && frame.t_ns <= *last_ns_) {
      throw InputError(fmt::format("frames must come in time order, and {} ns follows {} ns.",
                                   frame.t_ns, *last_ns_));
    }
    if (frame.t_ns < imu_.front().t_ns || frame.t_ns > imu_.back().t_ns) {
      throw InputError(
          fmt::format("the frame at {} ns lies outside the IMU's samples, which span {} to {} ns. "
                      "Give it on the IMU's clock.",
                      frame.t_ns, imu_.front().t_ns, imu_.back().t_ns));
    }
    last_ns_ = frame.t_ns;
    if (driver_) {
      driver_->Take(perturbations_->Apply(frame));
    } else {
      BeginAt(search_->Take(frame));
    }
  }

  /// The estimates, and why the filter failed or None.
  py::tuple Finish() {
    EstimatorResult result;
    std::optional<std::string> failure;
    CallInterruptibly([&](LongCall& call) {
      const std::lock_guard lock(mutex_);
      RequireUnfinished();
      is_finished_ = true;
      if (!driver_) BeginAt(search_->Finish());
      if (!driver_) {
        failure = "the filter never initialised: " + search_->obstacle();
        return;
      }
      result = driver_->Finish({{}, &call.stop});
      if (result.divergence) failure = "the filter diverged: " + result.divergence->reason;
    });
    return py::make_tuple(EstimatesFields(result), failure);
  }

 private:
  void RequireUnfinished() const {
    if (is_finished_) throw InputError("this Filter has finished. Make a new one.");
  }

  void BeginAt(const std::optional<FoundStart>& found) {
    if (!found) return;
    perturbations_.emplace(settings_.hardship, seed_, found->input);
    driver_.emplace(kind_, perturbations_->input());
    for (const TrackedFrame& frame : found->frames) driver_->Take(perturbations_->Apply(frame));
    search_.reset();
  }

  const FilterKind kind_;
  const Rig rig_;
  const std::vector<ImuSample> imu_;
  Settings settings_;
  uint64_t seed_ = 0;

  std::mutex mutex_;  ///< The GIL is released while the filter works, so it guards nothing here.
  std::optional<StartSearch> search_;
  std::optional<Perturbations> perturbations_;
  std::optional<EstimatorDriver> driver_;
  std::optional<int64_t> last_ns_;
  bool is_finished_ = false;
};

}  // namespace

void BindFilter(py::module_& module) {
  py::class_<FedFilter>(module, "Filter")
      .def(py::init<const py::object&, const py::object&, const std::string&,
                    const std::vector<std::string>&>())
      .def("add_frame", &FedFilter::AddFrame)
      .def("finish", &FedFilter::Finish);
}

}  // namespace rivio::python
