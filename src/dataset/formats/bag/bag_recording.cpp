#include "dataset/formats/bag/bag_recording.h"

#include <fmt/core.h>

#include <cmath>

#include "dataset/formats/bag/bag_calibration.h"
#include "dataset/formats/bag/bag_poses.h"
#include "dataset/formats/bag/byte_reader.h"
#include "dataset/formats/bag/topic_choice.h"
#include "dataset/formats/bag/transforms.h"
#include "dataset/tables/time_order.h"
#include "dataset/trajectories/ground_truth_table.h"

namespace rivio::dataset {
namespace {

class TopicImages : public ImageStream {
 public:
  TopicImages(std::shared_ptr<const BagIndex> bag, const Topic& topic,
              std::shared_ptr<ChunkCache> cache, Warnings& warnings)
      : bag_(std::move(bag)), topic_(topic), cache_(std::move(cache)) {
    for (size_t i = 0; i < topic.images.size(); ++i) rows_.push_back({topic.stamps_ns[i], i});
    bag_->WarnOfFaults(topic, warnings);
    MakeStrictlyIncreasing(bag_->Describe(topic), rows_, warnings);
    stamps_ns_ = StampsOf(rows_);
  }

  std::string name() const override { return bag_->Describe(topic_); }
  const std::vector<int64_t>& stamps_ns() const override { return stamps_ns_; }

  std::string Describe(size_t row) const override {
    return fmt::format("{}, message {}", name(), rows_[row].message + 1);
  }

  StoredImage Read(size_t row) const override {
    const ImagePlace& place = topic_.images[rows_[row].message];
    const ByteSpan bytes = bag_->files[place.file]->Read(place.message, *cache_);
    try {
      return ImageOfMessage(topic_.kind, topic_.serialisation, bytes);
    } catch (const MalformedRecord&) {
      throw ImageError("the message is shorter than it declares");
    }
  }

 private:
  struct Row {
    int64_t t_ns;
    size_t message;
  };

  std::shared_ptr<const BagIndex> bag_;
  const Topic& topic_;
  std::shared_ptr<ChunkCache> cache_;
  std::vector<Row> rows_;
  std::vector<int64_t> stamps_ns_;
};

class BagRecording : public Recording {
 public:
  BagRecording(std::shared_ptr<const BagIndex> bag, const std::filesystem::path& location,
               SequenceOptions options)
      : bag_(std::move(bag)), options_(std::move(options)) {
    const Place place = OnDisk(location);
    const bool is_file = place.volume->HasFile(location);
    places_.own_folders = WithCalibrationFolders(is_file ? place.Parent() : place);
    if (!is_file) places_.shared_folders = WithCalibrationFolders(place.Parent());
    places_.why_none =
        bag_->name + ": it has no CameraInfo for cam0, and no Kalibr chain is beside it.";
    calibrated_ = TopicsOfCalibration(places_, options_);
  }

  Warnings warnings() const override {
    Warnings found = bag_->warnings;
    // Where one is chosen, the ground truth carries its own warnings.
    Warnings of_choice;
    const bool open = options_.topics.ground_truth.empty();
    if (open && ChooseGroundTruth(*bag_, "", of_choice) == nullptr && !of_choice.empty()) {
      found.push_back(of_choice[0]);
    }
    return found;
  }

  ImuReadings ReadImu(Warnings& warnings) const override {
    const auto [gyro, accel] = ChooseImu(*bag_, options_.topics, calibrated_, warnings);
    ImuReadings readings = {bag_->Describe(*gyro) + (gyro == accel ? "" : " and " + accel->name),
                            {}};
    AddReadings(*gyro, true, gyro == accel, readings, warnings);
    if (gyro != accel) AddReadings(*accel, false, true, readings, warnings);
    return readings;
  }

  std::optional<MissingCamera> LacksCamera(size_t camera) const override {
    Warnings given_on_opening;
    if (Cameras(given_on_opening).at(camera) != nullptr) return std::nullopt;
    return MissingCamera{{bag_->name + ": no topic was found for a second camera.",
                          "Name it with --topics cam1=TOPIC"}};
  }

  std::unique_ptr<ImageStream> OpenCamera(size_t camera, Warnings& warnings) const override {
    Warnings given_with_the_first;
    const Topic* topic = Cameras(camera == 0 ? warnings : given_with_the_first).at(camera);
    return std::make_unique<TopicImages>(bag_, *topic, cache_, warnings);
  }

  CalibrationPlaces calibration_places() const override {
    CalibrationPlaces places = places_;
    std::array<const Topic*, kMaxCameras> chosen = {};
    try {
      Warnings given_on_opening;
      chosen = Cameras(given_on_opening);
    } catch (const DatasetError&) {
      // With a tracks file, the bag need not have images.
      return places;
    }
    places.topics = TopicsOfCameras(*bag_, chosen);
    if (const Topic* imu = ImuIfAny()) places.imu_topic = imu->name;
    places.image_size = [this](size_t camera) { return SizeOfImages(camera); };
    places.embedded = [this, chosen](size_t cameras, Warnings& warnings) {
      std::array<const Topic*, kMaxCameras> topics = chosen;
      if (cameras == 1) topics[1] = nullptr;
      return CalibrationOfBag(*bag_, topics, ImuIfAny(), warnings);
    };
    return places;
  }

  std::optional<GroundTruth> ReadGroundTruth() const override {
    Warnings of_choice;
    const Topic* topic = ChooseGroundTruth(*bag_, options_.topics.ground_truth, of_choice);
    if (topic == nullptr) return std::nullopt;
    GroundTruth truth =
        AsGroundTruth(TrajectoryOfTopic(*bag_, *topic, TrajectoryRole::kGroundTruth), topic->name);
    truth.warnings.insert(truth.warnings.end(), of_choice.begin(), of_choice.end());
    const Topic* imu = ImuIfAny();
    if (imu == nullptr || topic->child_frame.empty() || topic->child_frame == imu->frame)
      return truth;
    if (const auto T_s_i = FindStaticTransform(*bag_, topic->child_frame, imu->frame)) {
      MoveToImu(*T_s_i, truth);
    } else {
      truth.warnings.push_back(
          {fmt::format("{}: its poses are taken to be the IMU's, as no static transform joins '{}' "
                       "to '{}'.",
                       bag_->Describe(*topic), topic->child_frame, imu->frame),
           "If the two differ, give ground truth of the IMU with --groundtruth."});
    }
    return truth;
  }

 private:
  std::array<const Topic*, kMaxCameras> Cameras(Warnings& warnings) const {
    return ChooseCameras(*bag_, options_.topics, calibrated_, warnings);
  }

  const Topic* ImuIfAny() const {
    try {
      Warnings given_on_reading;
      return ChooseImu(*bag_, options_.topics, calibrated_, given_on_reading).gyro;
    } catch (const DatasetError&) {
      return nullptr;
    }
  }

  void AddReadings(const Topic& topic, bool of_gyro, bool of_accel, ImuReadings& readings,
                   Warnings& warnings) const {
    bag_->WarnOfFaults(topic, warnings);
    size_t with_gyro = 0;
    size_t with_gyro_alone = 0;
    for (const MessageValues& values : topic.values) {
      if (!HasReading(values, kGyroValues)) continue;
      ++with_gyro;
      if (!HasReading(values, kAccelValues)) ++with_gyro_alone;
    }
    // A gyroscope at rest may read zero, unless the two sensors take turns.
    const bool zero_counts = with_gyro > 0 && (!of_accel || 2 * with_gyro_alone < with_gyro);
    const Eigen::Vector3d none(NAN, NAN, NAN);
    for (size_t i = 0; i < topic.values.size(); ++i) {
      const MessageValues& values = topic.values[i];
      const Eigen::Vector3d gyro(&values[kGyroValues]);
      const bool has_gyro = HasReading(values, kGyroValues) || (zero_counts && gyro.isZero(0));
      const bool has_accel = HasReading(values, kAccelValues);
      readings.rows.push_back(
          {topic.stamps_ns[i], of_gyro && has_gyro ? gyro : none,
           of_accel && has_accel ? Eigen::Vector3d(&values[kAccelValues]) : none});
      if (readings.first_out_of_range.empty() &&
          IsBeyondAnyImu(readings.rows.back(), options_.settings)) {
        readings.first_out_of_range = fmt::format("{}, message {}", bag_->Describe(topic), i + 1);
      }
    }
  }

  std::shared_ptr<const BagIndex> bag_;
  SequenceOptions options_;
  CalibrationPlaces places_;
  CalibrationTopics calibrated_;
  std::shared_ptr<ChunkCache> cache_ = std::make_shared<ChunkCache>();
};

}  // namespace

std::unique_ptr<Recording> OpenBagRecording(std::shared_ptr<const BagIndex> bag,
                                            const std::filesystem::path& location,
                                            const SequenceOptions& options) {
  return std::make_unique<BagRecording>(std::move(bag), location, options);
}

}  // namespace rivio::dataset
