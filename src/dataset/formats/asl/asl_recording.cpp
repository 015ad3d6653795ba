#include "dataset/formats/asl/asl_recording.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/display.h"
#include "common/text/strings.h"
#include "dataset/formats/asl/image_files.h"
#include "dataset/io/file_kind.h"
#include "dataset/tables/imu_file.h"
#include "dataset/tables/table_reader.h"
#include "dataset/trajectories/ground_truth_table.h"

namespace rivio::dataset {
namespace {

constexpr std::array<std::string_view, 6> kLooseImuTables = {
    "imu0.csv", "imu.csv", "imu0.txt", "imu.txt", "imu_data.csv", "imu_data.txt"};
constexpr std::array<std::array<std::string_view, 3>, kMaxCameras> kCameraFolders = {
    {{"cam0", "left", "images"}, {"cam1", "right"}}};
constexpr std::array<std::array<std::string_view, 4>, kMaxCameras> kImageLists = {
    {{"left_images.txt", "left_images.csv", "images.txt", "images.csv"},
     {"right_images.txt", "right_images.csv"}}};

std::optional<Place> FindFirst(const Place& folder, std::span<const std::string_view> names) {
  for (const std::string_view name : names) {
    if (auto found = folder.Find(name)) return found;
  }
  return std::nullopt;
}

/// The data.csv of a sensor, or where it should be.
Place TableIn(const Place& folder) {
  return folder.Find("data.csv").value_or(folder / "data.csv");
}

class AslRecording : public Recording {
 public:
  AslRecording(const SequenceSource& source, SequenceOptions options)
      : source_path_(source.path), options_(std::move(options)), root_(OpenSource(source)) {}

  Warnings warnings() const override {
    Warnings found;
    if (!root_.volume->is_whole()) {
      found.push_back({root_.volume->Describe("") +
                           ": it is cut short or damaged, and only its whole files were read.",
                       "Download it again."});
    }
    if (options_.topics != TopicChoice()) {
      found.push_back({root_.Describe() + ": it is no bag, so --topics does not apply to it.", ""});
    }
    std::vector<std::string> unused;
    for (int i = kMaxCameras; root_.Find(fmt::format("cam{}", i)); ++i) {
      unused.push_back(fmt::format("cam{}", i));
    }
    if (!unused.empty()) {
      found.push_back({fmt::format("{}: left out {}, as rivio takes two cameras at most.",
                                   root_.Describe(), JoinText(unused, ", ")),
                       "To run another pair, name their folders cam0 and cam1."});
    }
    return found;
  }

  ImuReadings ReadImu(Warnings& warnings) const override {
    return ReadImuTable(ImuTableOf(root_).Open(), options_.settings, warnings);
  }

  std::optional<MissingCamera> LacksCamera(size_t camera) const override {
    const Place folder = CameraFolder(camera);
    const Place table = TableIn(folder);
    if (FindIndex(camera)) return std::nullopt;
    const std::vector<FolderEntry> entries = ImageFolder(folder).List();
    if (std::any_of(entries.begin(), entries.end(), IsStampNamedImage)) return std::nullopt;
    for (const FolderEntry& entry : entries) {
      if (!HasVideoExtension(entry.name)) continue;
      return MissingCamera{
          {(ImageFolder(folder) / entry.name).Describe() +
               ": the file is a video, which has no timestamps of the IMU's clock.",
           "Write its frames as images named after their timestamps"},
          false};
    }
    return MissingCamera{
        {table.Describe() + ": no such file, and no images named after their timestamps.",
         "Restore it"},
        !folder.Find("data")};
  }

  std::unique_ptr<ImageStream> OpenCamera(size_t camera, Warnings& warnings) const override {
    Place images = ImageFolder(CameraFolder(camera));
    if (const std::optional<Place> table = FindIndex(camera)) {
      try {
        ImageIndex index = ReadImageIndex(table->Open(), warnings);
        // A list beside the IMU log gives paths from there.
        const bool from_root =
            table->Parent().path == root_.path && !ListImagesOf(index, root_).prefix.empty();
        if (from_root) images = root_;
        AddUnlistedImages(
            ListImagesOf(index, images), [this] { return ReadImuRange(); }, index, warnings);
        return OpenImageFiles(root_, images, std::move(index));
      } catch (const EmptyTableError& error) {
        if (!NamesGiveStamps(images.List())) throw;
        warnings.push_back(
            {error.problem().cause + " The images were stamped by name.", error.problem().cure});
      }
    }
    return OpenImageFiles(root_, images, IndexByNames(images.Describe(), images.List(), warnings));
  }

  std::optional<Place> FindOwnTracks() const override {
    if (!LacksCamera(0)) return std::nullopt;
    const std::optional<Place> beside_imu = root_.Find("tracks.csv");
    return beside_imu ? beside_imu : SequenceFolderOf(root_).Find("tracks.csv");
  }

  CalibrationPlaces calibration_places() const override {
    const Place sequence = SequenceFolderOf(root_);
    const bool in_mav0 = sequence.path != root_.path;
    CalibrationPlaces places;
    places.sensors = root_;
    places.image_size = [this](size_t camera) { return SizeOfImages(camera); };
    places.own_folders = WithCalibrationFolders(sequence);
    if (in_mav0) places.own_folders.insert(places.own_folders.begin(), root_);
    if (!sequence.path.empty()) places.shared_folders.push_back(sequence.Parent());
    const bool in_archive = root_.path != source_path_;
    if (in_archive) places.shared_folders.push_back(OnDisk(source_path_.parent_path()));
    places.why_none =
        (root_ / "cam0/sensor.yaml").Describe() + ": no such file, and no Kalibr chain nearby.";
    return places;
  }

  std::optional<GroundTruth> ReadGroundTruth() const override {
    for (const char* sensor :
         {"state_groundtruth_estimate0", "mocap0", "vicon0", "leica0", "gt", "groundtruth"}) {
      const Place table = TableIn(SensorFolder(sensor));
      if (!table.IsFile()) continue;
      GroundTruth truth = ReadGroundTruthTable(table, options_.ground_truth_hints);
      MoveToImu(table.Parent(), LoadImuExtrinsics(root_, options_.calibration_files), truth);
      truth.source = sensor;
      return truth;
    }
    constexpr std::array<std::string_view, 2> kLooseTables = {"groundtruth.txt", "groundtruth.csv"};
    const std::optional<Place> table = FindFirst(root_, kLooseTables);
    if (!table) return std::nullopt;
    GroundTruth truth = ReadGroundTruthTable(*table, options_.ground_truth_hints);
    truth.source = table->path.filename().string();
    return truth;
  }

 private:
  std::optional<Place> FindIndex(size_t camera) const {
    const Place folder = CameraFolder(camera);
    if (const Place table = TableIn(folder); table.IsFile()) return table;
    // COLMAP's images.txt is no index, so names that give stamps come first.
    const std::optional<Place> list = FindFirst(root_, kImageLists.at(camera));
    return list && !NamesGiveStamps(ImageFolder(folder).List()) ? list : std::nullopt;
  }

  /// Unbounded if the log cannot be read, which is reported where the log itself is wanted.
  StampRange ReadImuRange() const {
    try {
      Warnings ignored;
      const ImuReadings readings = ReadImu(ignored);
      const auto [first, last] = std::ranges::minmax_element(readings.rows, {}, &ImuSample::t_ns);
      return {first->t_ns, last->t_ns};
    } catch (const DatasetError&) {
      return {};
    }
  }

  Place SensorFolder(std::string_view name) const {
    return root_.Find(name).value_or(root_ / name);
  }

  Place CameraFolder(size_t camera) const {
    if (const auto folder = FindFirst(root_, kCameraFolders.at(camera))) return *folder;
    const std::vector<FolderEntry> entries = root_.List();
    const bool beside_imu =
        camera == 0 && std::any_of(entries.begin(), entries.end(), IsStampNamedImage);
    return beside_imu ? root_ : root_ / kCameraFolders.at(camera)[0];
  }

  static Place ImageFolder(const Place& camera_folder) {
    constexpr std::array<std::string_view, 2> kNames = {"data", "images"};
    if (const auto folder = FindFirst(camera_folder, kNames)) return *folder;
    const std::vector<FolderEntry> entries = camera_folder.List();
    const bool holds_them =
        std::any_of(entries.begin(), entries.end(), [](const FolderEntry& entry) {
          return IsStampNamedImage(entry) || HasVideoExtension(entry.name);
        });
    return holds_them ? camera_folder : camera_folder / "data";
  }

  std::filesystem::path source_path_;
  SequenceOptions options_;
  Place root_;
};

}  // namespace

std::unique_ptr<Recording> OpenAslRecording(const SequenceSource& source,
                                            const SequenceOptions& options) {
  return std::make_unique<AslRecording>(source, options);
}

bool HoldsAslRecording(std::span<const FolderEntry> entries) {
  bool imu_table = false;
  bool images = false;
  for (const FolderEntry& entry : entries) {
    const std::string name = Lower(entry.name);
    if (entry.is_folder && (name == "imu0" || name == "cam0")) return true;
    imu_table |= std::count(kLooseImuTables.begin(), kLooseImuTables.end(), name) > 0;
    images |= entry.is_folder
                  ? std::ranges::count(kCameraFolders[0], name) > 0
                  : IsStampNamedImage(entry) || std::ranges::count(kImageLists[0], name) > 0;
  }
  return imu_table && images;
}

Place ImuTableOf(const Place& root) {
  const Place table = TableIn(root.Find("imu0").value_or(root / "imu0"));
  return table.IsFile() ? table : FindFirst(root, kLooseImuTables).value_or(table);
}

Place SequenceFolderOf(const Place& root) {
  return Lower(root.path.filename().string()) == "mav0" ? root.Parent() : root;
}

}  // namespace rivio::dataset
