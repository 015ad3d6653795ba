#include "dataset/frames/timeline.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <iterator>

#include "common/text/display.h"
#include "common/time.h"
#include "dataset/frames/cadence.h"
#include "dataset/tables/stamp.h"

namespace rivio::dataset {
namespace {

template <typename Row>
void KeepBetween(int64_t from_ns, int64_t to_ns, std::vector<Row>& rows) {
  std::erase_if(rows, [&](const Row& row) { return row.t_ns < from_ns || row.t_ns > to_ns; });
}

template <typename Row>
std::string SpanOfRows(const std::vector<Row>& rows) {
  return DescribeSpan(rows.front().t_ns, rows.back().t_ns);
}

std::string DescribeLongest(const Gaps& gaps, int64_t first_image_ns) {
  return fmt::format("{:.3f} s, at {:.3f} s after the first image", ToSeconds(gaps.longest_ns),
                     ToSeconds(gaps.longest_from_ns - first_image_ns));
}

/// Drops what lies beyond a gap too long to bridge, before the first frame or after the last.
void DropDetachedImu(int64_t from_ns, int64_t to_ns, int64_t max_gap_ns,
                     std::vector<ImuSample>& imu) {
  int64_t keep_from_ns = imu.front().t_ns;
  int64_t keep_to_ns = imu.back().t_ns;
  for (size_t i = 1; i < imu.size(); ++i) {
    if (imu[i].t_ns - imu[i - 1].t_ns <= max_gap_ns) continue;
    // A lone sample at either end has a stray stamp, such as zero.
    if (imu[i].t_ns <= from_ns || i == 1) {
      keep_from_ns = imu[i].t_ns;
    } else if (imu[i - 1].t_ns >= to_ns || i + 1 == imu.size()) {
      keep_to_ns = std::min(keep_to_ns, imu[i - 1].t_ns);
    }
  }
  KeepBetween(keep_from_ns, keep_to_ns, imu);
}

void JudgeImuGaps(const std::string& file, const std::vector<ImuSample>& imu,
                  const Cadence& cadence, const std::vector<TimelineFrame>& frames,
                  int64_t first_image_ns, double max_gap_s, Warnings& warnings) {
  const std::vector<int64_t> stamps_ns = StampsOf(imu);
  const int64_t from_ns = frames.front().t_ns;
  // Against a period of zero, every step is a wait.
  const Gaps waits = FindGaps(stamps_ns, {}, from_ns, frames.back().t_ns);
  const Gaps gaps = FindGaps(stamps_ns, cadence, from_ns, frames.back().t_ns);
  if (ToSeconds(waits.longest_ns) > max_gap_s) {
    throw DatasetError(fmt::format("{}: a gap of {}, is too long to bridge.", file,
                                   DescribeLongest(waits, first_image_ns)),
                       "Leave it out with --start or --duration, or raise dataset.max_imu_gap_s.");
  }
  if (gaps.count > 0) {
    warnings.push_back(
        {fmt::format("{}: bridged {}; the longest is {}.", file, CountOf(gaps.count, "gap"),
                     DescribeLongest(gaps, first_image_ns)),
         "Check the recorder for dropped samples."});
  }
  const double rate_hz = 1 / ToSeconds(cadence.period_ns);
  if (cadence.batched) {
    warnings.push_back(
        {fmt::format(
             "{}: its {:.3g} readings a second are stamped in batches, about {:.3g} ms apart.",
             file, rate_hz, 1e3 * ToSeconds(cadence.usual_wait_ns)),
         "Stamp each with the time of its measurement, not of its arrival."});
  }
  constexpr double kSlowestUsefulHz = 20;
  if (rate_hz < kSlowestUsefulHz) {
    warnings.push_back({fmt::format("{}: the rate is only {:.3g} Hz.", file, rate_hz),
                        "Record the IMU at 100 Hz or more."});
  }
}

}  // namespace

void AddLostFrames(std::span<const int64_t> lost_ns, std::vector<TimelineFrame>& frames) {
  if (lost_ns.empty()) return;
  const std::vector<int64_t> stamps_ns = StampsOf(frames);
  const int64_t reach_ns = MeasureCadence(stamps_ns).period_ns / 2;
  for (const int64_t t_ns : lost_ns) {
    const auto near = std::ranges::lower_bound(stamps_ns, t_ns - reach_ns);
    if (near == stamps_ns.end() || *near - t_ns > reach_ns) frames.push_back({t_ns, {}});
  }
  std::ranges::sort(frames, {}, &TimelineFrame::t_ns);
}

void ApplyWindow(const std::string& frames_file, const SequenceOptions& options,
                 std::vector<TimelineFrame>& frames, std::vector<ImuSample>& imu) {
  const int64_t first_ns = frames.front().t_ns;
  const double span_s = ToSeconds(frames.back().t_ns - first_ns);
  const double start_s = options.start_s.value_or(0);
  const double duration_s = options.duration_s.value_or(span_s + 1);
  const std::string span = fmt::format("the frames of {} span {:.3f} s, from {}", frames_file,
                                       span_s, SpanOfRows(frames));
  if (!(start_s >= 0 && start_s <= span_s)) {
    throw DatasetError(fmt::format("--start {} is outside the data: {}.", start_s, span),
                       "Give the start in seconds after the first image.");
  }
  if (!(duration_s > 0)) {
    throw DatasetError(fmt::format("--duration {} holds no data: {}.", duration_s, span),
                       "Give a positive number of seconds.");
  }
  const int64_t from_ns = std::min(first_ns + ToNanoseconds(start_s), frames.back().t_ns);
  const bool ends_early = start_s + duration_s < span_s;
  const int64_t to_ns = ends_early ? from_ns + ToNanoseconds(duration_s) : frames.back().t_ns;
  KeepBetween(from_ns, to_ns, frames);
  // Leaves room for a time offset that is estimated online.
  constexpr int64_t kImuAfterEndNs = 200'000'000;
  const std::string imu_span = SpanOfRows(imu);
  KeepBetween(options.start_s ? from_ns : imu.front().t_ns,
              ends_early ? to_ns + kImuAfterEndNs : imu.back().t_ns, imu);
  if (frames.empty() || imu.size() < 2) {
    throw DatasetError(fmt::format("--start and --duration leave no data: {}, and the IMU log {}.",
                                   span, imu_span),
                       "Choose a stretch that both cover.");
  }
}

AskedFrames FitTimeline(const std::string& frames_file, const std::string& imu_file,
                        const SequenceOptions& options, std::vector<TimelineFrame>& frames,
                        std::vector<ImuSample>& imu, Warnings& warnings) {
  const auto no_overlap = [&, frames_span = SpanOfRows(frames), imu_span = SpanOfRows(imu)] {
    return DatasetError(
        fmt::format("The frames and the IMU log do not overlap in time: {} runs from {}, and {} "
                    "from {}.",
                    frames_file, frames_span, imu_file, imu_span),
        "Check that both are of one recording; for two clocks, see dataset.time_shift_s.");
  };
  const int64_t first_image_ns = frames.front().t_ns;
  if (frames.back().t_ns < imu.front().t_ns || first_image_ns > imu.back().t_ns) throw no_overlap();
  ApplyWindow(frames_file, options, frames, imu);
  AskedFrames asked = {frames.size(), {}};
  std::erase_if(frames, std::mem_fn(&TimelineFrame::is_lost));
  if (frames.empty()) {
    throw DatasetError(frames_file + ": it lacks the rows of all the frames that were asked for.",
                       "Restore them, or choose another stretch with --start and --duration.");
  }

  const double max_gap_s = options.settings.max_imu_gap_s;
  DropDetachedImu(frames.front().t_ns, frames.back().t_ns, ToNanoseconds(max_gap_s), imu);
  if (imu.size() < 2) throw no_overlap();
  // Recorders do not start and stop all sensors at once, so a reading is held this long.
  const Cadence cadence = MeasureCadence(StampsOf(imu));
  const int64_t hold_ns = std::clamp<int64_t>(cadence.usual_wait_ns, 25'000'000, 1'000'000'000);
  const auto is_outside = [&](const TimelineFrame& frame) {
    return frame.t_ns < imu.front().t_ns - hold_ns || frame.t_ns > imu.back().t_ns + hold_ns;
  };
  std::ranges::copy_if(frames, std::back_inserter(asked.outside_imu), is_outside);
  std::erase_if(frames, is_outside);
  if (frames.empty()) throw no_overlap();
  if (!asked.outside_imu.empty()) {
    warnings.push_back(
        {fmt::format("{}: skipped {} outside the IMU log, which runs from {}.", frames_file,
                     CountOf(asked.outside_imu.size(), "frame"), SpanOfRows(imu)),
         "They count against coverage; leave them out with --start or --duration."});
  }
  JudgeImuGaps(imu_file, imu, cadence, frames, first_image_ns, max_gap_s, warnings);
  const std::vector<int64_t> stamps_ns = StampsOf(frames);
  const Gaps gaps =
      FindGaps(stamps_ns, MeasureCadence(stamps_ns), stamps_ns.front(), stamps_ns.back());
  if (gaps.count > 0) {
    warnings.push_back(
        {fmt::format("{}: {} between frames; the longest is {}.", frames_file,
                     CountOf(gaps.count, "gap"), DescribeLongest(gaps, first_image_ns)),
         "The IMU alone carries the estimate there."});
  }
  return asked;
}

}  // namespace rivio::dataset
