#include "dataset/calibration/calibration.h"

#include <fmt/core.h>

#include <algorithm>

#include "dataset/text.h"

namespace rivio::dataset {
namespace {

Place SequenceFolder(const Place& root) {
  return Lower(root.path.filename().string()) == "mav0" ? root.Parent() : root;
}

std::vector<Place> FoldersOfSequence(const Place& root) {
  std::vector<Place> folders = {root};
  const Place sequence = SequenceFolder(root);
  if (sequence.path != root.path) folders.push_back(sequence);
  for (const std::string_view name : {"dso", "calibration", "calib"}) {
    if (const auto folder = sequence.Find(name)) folders.push_back(*folder);
  }
  return folders;
}

/// These may hold many sequences, which often share one calibration.
std::vector<Place> FoldersAroundSequence(const SequenceSource& source, const Place& root) {
  std::vector<Place> folders;
  if (const Place sequence = SequenceFolder(root); !sequence.path.empty()) {
    folders.push_back(sequence.Parent());
  }
  const bool zipped = root.path != source.path;
  if (zipped) folders.push_back(OnDisk(source.path.parent_path()));
  return folders;
}

enum class KalibrKind { kChain, kImu };

/// The files of that kind in a folder. Chains that name the IMU hide those that do not.
std::vector<Place> KalibrFilesIn(const Place& folder, KalibrKind kind) {
  std::vector<Place> naming_imu;
  std::vector<Place> others;
  for (const FolderEntry& entry : folder.List()) {
    const std::string name = Lower(entry.name);
    if (entry.is_folder || !(name.ends_with(".yaml") || name.ends_with(".yml"))) continue;
    const auto has = [&](std::string_view part) { return name.find(part) != std::string::npos; };
    const bool is_chain = has("camchain") || has("cam_chain");
    if (kind == KalibrKind::kChain ? is_chain : !is_chain && has("imu")) {
      (has("imu") ? naming_imu : others).push_back(folder / entry.name);
    }
  }
  return naming_imu.empty() ? others : naming_imu;
}

bool SameNoise(const ImuNoise& a, const ImuNoise& b) {
  return a.gyro_density == b.gyro_density && a.gyro_walk == b.gyro_walk &&
         a.accel_density == b.accel_density && a.accel_walk == b.accel_walk;
}

[[noreturn]] void RefuseRivalFiles(const std::string& a, const std::string& b) {
  throw DatasetError(fmt::format("{} and {} both calibrate this sequence.", a, b),
                     "Choose one with --calibration FILE.");
}

/// Which camera a given sensor.yaml describes: the one that its path names, or else the next.
size_t CameraOfGivenFile(const std::filesystem::path& path, size_t next) {
  for (const auto& part : {path.filename(), path.parent_path().filename()}) {
    const std::string name = Keyword(part.string());
    if (name.find("cam0") != std::string::npos) return 0;
    if (name.find("cam1") != std::string::npos) return 1;
  }
  return next;
}

class CalibrationLoader {
 public:
  CalibrationLoader(int cameras, Warnings& warnings) : wanted_(cameras), warnings_(warnings) {}

  void TakeGiven(const std::vector<std::filesystem::path>& given) {
    for (const std::filesystem::path& path : given) {
      CalibrationFile file = ReadCalibrationFile(OnDisk(path).Open(), warnings_, wanted_);
      if (!file.is_chain && !file.is_imu && !file.cameras[0]) {
        throw DatasetError(file.name + ": it describes neither a camera nor an IMU.",
                           "Give an ASL sensor.yaml, a Kalibr camera chain or a Kalibr IMU file.");
      }
      const bool lone_camera = !file.is_chain && file.cameras[0];
      if (lone_camera && CameraOfGivenFile(path, cameras_[0] ? 1 : 0) == 1) {
        std::swap(file.cameras[0], file.cameras[1]);
      }
      for (size_t i = 0; i < cameras_.size(); ++i) {
        if (cameras_[i] && file.cameras[i]) RefuseRivalFiles(cameras_[i]->file, file.name);
      }
      Take(file);
    }
  }

  void TakeSensorFiles(const Place& root) {
    if (auto imu = ReadSensorYaml(root.Find("imu0"), warnings_)) {
      imu->is_imu = true;
      Take(*imu);
    }
    for (int i = 0; i < wanted_; ++i) {
      if (cameras_[i]) continue;
      auto file = ReadSensorYaml(root.Find(fmt::format("cam{}", i)), warnings_);
      if (!file) continue;
      if (!file->is_chain && !file->cameras[0]) {
        throw DatasetError(file->name + ": it has no key 'intrinsics', so it describes no camera.",
                           "Restore it, or give the calibration with --calibration FILE.");
      }
      if (!file->is_chain && i == 1) std::swap(file->cameras[0], file->cameras[1]);
      Take(*file);
    }
  }

  void TakeKalibrFiles(const std::vector<Place>& folders, bool warn_if_unused) {
    for (const Place& folder : folders) {
      const std::vector<Place> chains = KalibrFilesIn(folder, KalibrKind::kChain);
      if (chains.empty()) continue;
      if (!cameras_[0] || (wanted_ > 1 && !cameras_[1])) {
        if (chains.size() > 1) RefuseRivalFiles(chains[0].Describe(), chains[1].Describe());
        Take(ReadCalibrationFile(chains[0].Open(), warnings_, wanted_));
      } else if (warn_if_unused) {
        warnings_.push_back({chains[0].Describe() + ": not used, as sensor.yaml files come first.",
                             "To use it, give it with --calibration."});
      }
      break;
    }
    for (const Place& folder : folders) {
      if (!result_.imu_noise) TakeKalibrImu(folder);
    }
  }

  bool has_camera() const { return cameras_[0].has_value(); }

  Calibration Finish(const Place& root) {
    if (!cameras_[0]) {
      throw DatasetError(
          (root / "cam0/sensor.yaml").Describe() + ": no such file, and no Kalibr chain nearby.",
          "Restore it, or give the camera's calibration with --calibration FILE.");
    }
    for (int i = 0; i < wanted_ && cameras_[i]; ++i) {
      CameraCalibration& camera = result_.cameras.emplace_back(*cameras_[i]);
      if (camera.parent == CameraCalibration::Parent::kBody) {
        camera.T_parent_c = T_b_i_.value_or(Pose()).Inverse() * camera.T_parent_c;
        camera.parent = CameraCalibration::Parent::kImu;
      }
    }
    return std::move(result_);
  }

 private:
  void TakeKalibrImu(const Place& folder) {
    std::optional<CalibrationFile> chosen;
    for (const Place& place : KalibrFilesIn(folder, KalibrKind::kImu)) {
      CalibrationFile file = ReadCalibrationFile(place.Open(), warnings_, 0);
      if (!file.imu_noise) continue;
      if (chosen && !SameNoise(*chosen->imu_noise, *file.imu_noise)) {
        RefuseRivalFiles(chosen->name, file.name);
      }
      chosen = std::move(file);
    }
    if (chosen) Take(*chosen);
  }

  /// Takes the parts that are still missing.
  void Take(const CalibrationFile& file) {
    bool used = false;
    const auto fill = [&](auto& part, const auto& offered) {
      if (part || !offered) return;
      part = offered;
      used = true;
    };
    for (int i = 0; i < wanted_; ++i) fill(cameras_[i], file.cameras[i]);
    fill(result_.imu_noise, file.imu_noise);
    if (file.is_imu) fill(T_b_i_, file.T_b_s);
    result_.simulated |= file.simulated;
    if (used) result_.files.push_back(file.name);
  }

  int wanted_;
  Warnings& warnings_;
  std::array<std::optional<CameraCalibration>, kMaxCameras> cameras_;
  std::optional<Pose> T_b_i_;
  Calibration result_;
};

}  // namespace

Calibration LoadCalibration(const SequenceSource& source, const Place& root,
                            const std::vector<std::filesystem::path>& given, int cameras,
                            Warnings& warnings) {
  CalibrationLoader loader(cameras, warnings);
  loader.TakeGiven(given);
  loader.TakeSensorFiles(root);
  loader.TakeKalibrFiles(FoldersOfSequence(root), given.empty());
  // Files further out may be another rig's, so they never add to a sequence's own.
  if (!loader.has_camera()) loader.TakeKalibrFiles(FoldersAroundSequence(source, root), false);
  return loader.Finish(root);
}

Pose LoadImuMount(const Place& root, const std::vector<std::filesystem::path>& given) {
  Warnings reported_with_the_sequence;
  for (const std::filesystem::path& path : given) {
    const CalibrationFile file =
        ReadCalibrationFile(OnDisk(path).Open(), reported_with_the_sequence, 0);
    if (file.is_imu && file.T_b_s) return *file.T_b_s;
  }
  const auto own = ReadSensorYaml(root.Find("imu0"), reported_with_the_sequence);
  return own && own->T_b_s ? *own->T_b_s : Pose();
}

std::optional<CalibrationFile> ReadSensorYaml(const std::optional<Place>& folder,
                                              Warnings& warnings) {
  if (!folder) return std::nullopt;
  for (const std::string_view name : {"sensor.yaml", "sensor.yml"}) {
    if (const auto file = folder->Find(name)) return ReadCalibrationFile(file->Open(), warnings);
  }
  return std::nullopt;
}

}  // namespace rivio::dataset
