#include "dataset/formats/asl/convert.h"

#include <fmt/core.h>

#include "common/files/result_folder.h"
#include "common/lists.h"
#include "common/text/strings.h"
#include "common/threads/for_each_index.h"
#include "common/time.h"
#include "dataset/formats/asl/asl_files.h"
#include "dataset/formats/asl/asl_writer.h"
#include "dataset/frames/cadence.h"
#include "dataset/frames/camera_images.h"
#include "dataset/frames/stereo_pairing.h"
#include "dataset/recording.h"
#include "rivio/dataset/sequence.h"

namespace rivio {
namespace dataset {
namespace {

class AslConverter {
 public:
  AslConverter(const SequenceSource& source, const ConversionRequest& request)
      : request_(request), options_(request.sequence), recording_(OpenRecording(source, options_)) {
    result_.warnings = recording_->warnings();
    imu_ = MakeImuLog(recording_->ReadImu(result_.warnings), options_.settings, result_.warnings);
    OpenCameras();
    truth_ = LoadGroundTruth(*recording_, options_, request.ground_truth_file);
  }

  Conversion Write(const std::filesystem::path& mav0) {
    std::optional<ImuNoise> noise;
    if (calibration_.imu_noise) noise = DensitiesOf(*calibration_.imu_noise, imu_);
    if (calibration_.imu_intrinsics) {
      for (ImuSample& sample : imu_) calibration_.imu_intrinsics->Correct(sample);
    }
    const auto [from_ns, to_ns] = ChooseWindow();
    WriteSequenceFile(mav0 / "imu0/sensor.yaml", ImuYaml(noise, calibration_.simulated));
    WriteSequenceFile(mav0 / "imu0/data.csv", ImuTable(imu_));
    result_.imu_samples = imu_.size();
    WriteImages(mav0, from_ns, to_ns);
    for (size_t i = 0; i < calibration_.cameras.size(); ++i) {
      const CameraCalibration& camera = calibration_.cameras[i];
      const bool declared = camera.time_shift_ns || (i == 0 && ShiftNs() != 0);
      WriteCameraCalibration(mav0 / fmt::format("cam{}", i), camera.mounted,
                             declared ? std::optional(ShiftNs(i)) : std::nullopt);
    }
    if (truth_) WriteTruth(mav0);
    return std::move(result_);
  }

 private:
  void OpenCameras() {
    std::vector<std::unique_ptr<ImageStream>> streams;
    for (size_t i = 0; i < (options_.cameras == CameraChoice::kMono ? 1U : 2U); ++i) {
      const std::optional<MissingCamera> missing = recording_->LacksCamera(i);
      if (!missing) {
        streams.push_back(recording_->OpenCamera(i, result_.warnings));
      } else if (i == 0 || options_.cameras == CameraChoice::kStereo) {
        throw DatasetError(missing->problem.cause, missing->problem.cure + ".");
      }
    }
    try {
      calibration_ = LoadCalibration(recording_->calibration_places(), options_,
                                     static_cast<int>(streams.size()), result_.warnings);
      if (calibration_.missing)
        throw DatasetError(std::exchange(calibration_, {}).missing->refusal);
    } catch (const DatasetError& error) {
      if (!options_.calibration_files.empty()) throw;
      result_.warnings.push_back(
          {error.problem().cause + " No calibration is written.", error.problem().cure});
    }
    for (size_t i = 0; i < streams.size(); ++i) {
      const CameraCalibration* calibrated =
          i < calibration_.cameras.size() ? &calibration_.cameras[i] : nullptr;
      const auto& problem =
          cameras_.emplace_back(std::move(streams[i]), calibrated, result_.warnings).unreadable();
      if (problem) throw DatasetError(*problem);
    }
  }

  int64_t ShiftNs(size_t camera = 0) const {
    const int64_t set_ns = ToNanoseconds(options_.settings.time_shift_s);
    if (camera >= calibration_.cameras.size()) return set_ns;
    return set_ns + calibration_.cameras[camera].time_shift_ns.value_or(0);
  }

  /// On the first camera's clock. Also trims the IMU log as a run would.
  std::pair<int64_t, int64_t> ChooseWindow() {
    if (!options_.start_s && !options_.duration_s) return {INT64_MIN, INT64_MAX};
    const ImageStream& first = cameras_[0].stream();
    std::vector<TimelineFrame> frames = PairByTime(first.stamps_ns(), {}, 0);
    for (TimelineFrame& frame : frames) frame.t_ns += ShiftNs();
    ApplyWindow(first.name(), options_, frames, imu_);
    const int64_t margin_ns = StereoToleranceNs(-1, first.stamps_ns());
    return {frames.front().t_ns - ShiftNs() - margin_ns,
            frames.back().t_ns - ShiftNs() + margin_ns};
  }

  /// A file of eight bits is kept as it is. Returns the name.
  static std::string WriteImage(const CameraImages& camera, size_t row, const GreyImage& image,
                                const std::filesystem::path& folder) {
    const StoredImage stored = camera.stream().Read(row);
    const bool kept = stored.IsPlainFile() && !ReadImageHeader(stored).sixteen_bit;
    std::string name = fmt::format("{}.{}", camera.stream().stamps_ns()[row],
                                   kept && stored.bytes[0] == 0xFF ? "jpg" : "png");
    WriteSequenceFile(folder / name, kept ? std::string(stored.bytes.begin(), stored.bytes.end())
                                          : EncodePng(image));
    return name;
  }

  void WriteImages(const std::filesystem::path& mav0, int64_t from_ns, int64_t to_ns) {
    struct Job {
      int64_t t_ns;
      size_t camera;
      size_t row;
      std::string name = {};
      std::optional<Problem> problem = std::nullopt;
    };
    std::vector<Job> jobs;
    for (size_t camera = 0; camera < cameras_.size(); ++camera) {
      const std::vector<int64_t>& stamps_ns = cameras_[camera].stream().stamps_ns();
      for (size_t row = 0; row < stamps_ns.size(); ++row) {
        if (stamps_ns[row] >= from_ns && stamps_ns[row] <= to_ns)
          jobs.push_back({stamps_ns[row], camera, row});
      }
    }
    // In the order of recording, so that each chunk of a bag is unpacked once.
    const std::vector<size_t> order = TimeOrder(StampsOf(jobs));
    const auto write = [&](size_t index) {
      Job& job = jobs[order[index]];
      GreyImage image;
      job.problem = cameras_[job.camera].Load(job.row, 0, image);
      if (job.problem) return;
      job.name = WriteImage(cameras_[job.camera], job.row, image,
                            mav0 / fmt::format("cam{}/data", job.camera));
    };
    ForEachIndex(jobs.size(), request_.threads, write, request_.progress);

    std::vector<std::string> indexes(cameras_.size(), std::string(kImageIndexHeader));
    result_.images.resize(cameras_.size());
    Warnings problems;
    for (const Job& job : jobs) {
      if (job.problem) {
        problems.push_back(*job.problem);
        continue;
      }
      indexes[job.camera] += fmt::format("{},{}\n", job.t_ns, job.name);
      ++result_.images[job.camera];
    }
    if (const auto summary = SummariseImageProblems(problems)) result_.warnings.push_back(*summary);
    for (size_t i = 0; i < indexes.size(); ++i)
      WriteSequenceFile(mav0 / fmt::format("cam{}/data.csv", i), indexes[i]);
  }

  void WriteTruth(const std::filesystem::path& mav0) {
    if (!truth_->trajectory.has_heights) {
      result_.warnings.push_back(
          {truth_->source + ": not written, as it has no heights, which a table cannot say.",
           "Give it to a run as --groundtruth BAG:TOPIC."});
      return;
    }
    const std::vector<StampedPose>& poses = truth_->trajectory.poses;
    size_t values = truth_->has_biases ? kStateValues : kMotionValues;
    if (truth_->motion.empty()) values = kPoseValues;
    if (!truth_->trajectory.has_orientations) values = kPositionValues;
    const auto row = [&](size_t i) {
      const auto [v_w_mps, gyro_bias, accel_bias] =
          truth_->motion.empty() ? VelocityAndBiases() : truth_->motion[i];
      return StateEstimate{poses[i].t_ns, {poses[i].T_w_i, v_w_mps, gyro_bias, accel_bias}};
    };
    WriteGroundTruthFolder(mav0, {poses.size(), row}, values, "pose", truth_->marker_i_m);
    result_.ground_truth_poses = poses.size();
    AddAll(result_.warnings, truth_->warnings);
  }

  const ConversionRequest& request_;
  const SequenceOptions& options_;
  std::unique_ptr<Recording> recording_;
  std::vector<ImuSample> imu_;
  DeclaredCalibration calibration_;
  std::vector<CameraImages> cameras_;
  std::optional<GroundTruth> truth_;
  Conversion result_;
};

}  // namespace
}  // namespace dataset

Conversion ConvertToAsl(const SequenceSource& source, const std::filesystem::path& folder,
                        const ConversionRequest& request) {
  std::error_code error;
  const std::filesystem::path mav0 = folder / "mav0";
  if (std::filesystem::exists(mav0, error)) {
    throw DatasetError(Printable(mav0.string()) + ": it exists already.",
                       "Remove it, or choose another folder.");
  }
  dataset::AslConverter converter(source, request);
  ResultFolder result(folder, {"conversion", kAslMainFile, nullptr, "mav0"});
  Conversion conversion = converter.Write(result.Staging() / "mav0");
  result.Publish({});
  return conversion;
}

}  // namespace rivio
