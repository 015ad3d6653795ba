#include "dataset/calibration/calibration.h"

#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "common/text/strings.h"
#include "dataset/calibration/dialects/dialects.h"
#include "dataset/calibration/rig_parts.h"
#include "dataset/images/image_codec.h"
#include "dataset/input_limits.h"
#include "dataset/io/volume.h"
#include "rivio/dataset/problem.h"
#include "rivio/geometry/camera.h"
#include "rivio/geometry/image.h"

namespace rivio::dataset {
namespace {

/// A PNG or JPEG of the camera's size. In the result, what was dark is black and the rest white.
/// Throws DatasetError.
std::shared_ptr<const GreyImage> ReadMask(const Place& file, const Camera& camera) {
  std::vector<uint8_t> buffer;
  const auto bytes = file.volume->Read(file.path, kMaxImageFileBytes, buffer);
  if (!bytes) ThrowMissingFile(file.Describe());
  auto mask = std::make_shared<GreyImage>();
  try {
    const ImageHeader header = ReadImageHeader(*bytes);
    if (header.width != camera.width || header.height != camera.height) {
      throw ImageError(fmt::format("it is {}x{}, but the camera is {}x{}", header.width,
                                   header.height, camera.width, camera.height));
    }
    DecodeImage(*bytes, 8, *mask);
    // JPEG leaves ripples in black, and some tools write ones for white.
    const int brightest = *std::max_element(mask->pixels.begin(), mask->pixels.end());
    if (brightest == 0) throw ImageError("it is black all over");
    for (uint8_t& pixel : mask->pixels) pixel = 8 * pixel > brightest ? 255 : 0;
  } catch (const ImageError& error) {
    throw DatasetError(fmt::format("{}: unusable as a mask: {}.", file.Describe(), error.what()),
                       "Give an image of the camera's size, black where no feature may be.");
  }
  return mask;
}

enum class KalibrKind { kChain, kImu };

/// The files of that kind in a folder. Chains that name the IMU hide those that do not.
std::vector<Place> KalibrFilesIn(const Place& folder, KalibrKind kind) {
  std::vector<Place> naming_imu;
  std::vector<Place> others;
  for (const FolderEntry& entry : folder.List()) {
    const std::string name = Lower(entry.name);
    if (entry.is_folder || !(name.ends_with(".yaml") || name.ends_with(".yml"))) continue;
    const auto has = [&](std::string_view part) { return Contains(name, part); };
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

/// Which camera a file of one camera describes: the one that its path names, or else the next.
size_t CameraOfGivenFile(const std::filesystem::path& path, size_t next) {
  const std::string stem = Keyword(path.stem().string());
  for (const std::string& name : {stem, Keyword(path.parent_path().filename().string())}) {
    if (Contains(name, "cam0") || name.starts_with("left") || name.ends_with("left")) return 0;
    if (Contains(name, "cam1") || name.starts_with("right") || stem.ends_with("right")) return 1;
  }
  return next;
}

class CalibrationSearch {
 public:
  CalibrationSearch(const CalibrationPlaces& places, int cameras, Warnings& warnings)
      : places_(places), wanted_(cameras), warnings_(warnings), parts_(places, cameras) {}

  void TakeFiles(const std::vector<std::filesystem::path>& given) {
    TakeGiven(given);
    if (places_.sensors) TakeSensorFiles(*places_.sensors);
    TakeKalibrFiles(places_.own_folders, given.empty());
    // Files further out may be another rig's, so they never add to a recording's own.
    if (!parts_.camera(0).model) TakeKalibrFiles(places_.shared_folders, false);
  }

  RigParts& parts() { return parts_; }

 private:
  size_t CameraOf(const CalibrationFile& lone, const std::filesystem::path& path,
                  size_t next) const {
    const std::optional<std::string>& topic = lone.cameras[0].topic;
    const auto is_on = [&](size_t i) {
      return topic && AreOfOneCamera(*topic, places_.topics.chosen[i]);
    };
    if (is_on(0) != is_on(1)) return is_on(0) ? 0 : 1;
    return CameraOfGivenFile(path, next);
  }

  void TakeGiven(const std::vector<std::filesystem::path>& given) {
    std::vector<CalibrationFile> files;
    for (const std::filesystem::path& path : given) {
      const CalibrationFile& file =
          files.emplace_back(ReadCalibrationFile(OnDisk(path), warnings_, wanted_, places_.topics));
      if (!file.is_imu && !file.imu_noise && !file.cameras[0].model && !file.cameras[1].model) {
        throw DatasetError(file.name + ": it describes neither a camera nor an IMU.",
                           kGiveKnownCalibration);
      }
    }
    // A file that holds only lenses, or only the IMU, is given for their sake, so those win.
    for (const bool mounted : {false, true}) {
      const auto taken = [&](size_t i) {
        return mounted ? parts_.camera(i).mount.has_value() : parts_.camera(i).model.has_value();
      };
      for (size_t k = 0; k < files.size(); ++k) {
        CalibrationFile& file = files[k];
        if ((file.cameras[0].mount || file.cameras[1].mount) != mounted) continue;
        if (file.lone_camera && CameraOf(file, given[k], taken(0) ? 1 : 0) == 1) {
          std::swap(file.cameras[0], file.cameras[1]);
        }
        for (size_t i = 0; i < kMaxCameras; ++i) {
          if (file.cameras[i].model && taken(i))
            RefuseRivalFiles(parts_.FileOf(i, mounted), file.name);
        }
        parts_.Take(file);
      }
    }
  }

  void TakeSensorFiles(const Place& root) {
    if (auto imu = ReadSensorYaml(root.Find("imu0"), warnings_)) {
      imu->is_imu = true;
      parts_.Take(*imu);
    }
    for (int i = 0; i < wanted_; ++i) {
      if (parts_.IsComplete(i)) continue;
      auto file = ReadSensorYaml(root.Find(fmt::format("cam{}", i)), warnings_);
      if (!file) continue;
      if (!file->cameras[0].model && !file->cameras[1].model) {
        throw DatasetError(file->name + ": it has no key 'intrinsics', so it describes no camera.",
                           "Restore it, or give the calibration with --calibration FILE.");
      }
      if (file->lone_camera && i == 1) std::swap(file->cameras[0], file->cameras[1]);
      parts_.Take(*file);
    }
  }

  void TakeKalibrFiles(const std::vector<Place>& folders, bool none_is_given) {
    for (const Place& folder : folders) {
      const std::vector<Place> chains = KalibrFilesIn(folder, KalibrKind::kChain);
      if (chains.empty()) continue;
      if (!parts_.HasAllCameras()) {
        if (chains.size() > 1) RefuseRivalFiles(chains[0].Describe(), chains[1].Describe());
        parts_.Take(ReadCalibrationFile(chains[0], warnings_, wanted_, places_.topics));
      } else if (none_is_given) {
        warnings_.push_back({chains[0].Describe() + ": not used, as sensor.yaml files come first.",
                             "To use it, give it with --calibration."});
      }
      break;
    }
    for (const Place& folder : folders) {
      if (!parts_.has_imu_noise()) {
        TakeKalibrImu(folder);
      } else if (none_is_given && !parts_.has_imu_intrinsics()) {
        TakeKalibrIntrinsics(folder);
      }
    }
  }

  void TakeKalibrImu(const Place& folder) {
    std::optional<CalibrationFile> chosen;
    for (const Place& place : KalibrFilesIn(folder, KalibrKind::kImu)) {
      CalibrationFile file = ReadCalibrationFile(place, warnings_, 0);
      if (!file.imu_noise) continue;
      if (chosen && !SameNoise(chosen->imu_noise->figures, file.imu_noise->figures)) {
        RefuseRivalFiles(chosen->name, file.name);
      }
      // Kalibr's output repeats its input, and adds the intrinsics.
      if (!chosen || !chosen->imu_intrinsics) chosen = std::move(file);
    }
    if (!chosen) return;
    chosen->cameras = {};
    parts_.Take(*chosen);
  }

  /// No sensor.yaml can hold the IMU's matrices, so those of a file beside it contradict nothing.
  void TakeKalibrIntrinsics(const Place& folder) {
    for (const Place& place : KalibrFilesIn(folder, KalibrKind::kImu)) {
      CalibrationFile matrices;
      matrices.name = place.Describe();
      try {
        Warnings of_unused_keys;
        matrices.imu_intrinsics = ReadCalibrationFile(place, of_unused_keys, 0).imu_intrinsics;
      } catch (const DatasetError&) {
        continue;
      }
      parts_.Take(matrices);
    }
  }

  const CalibrationPlaces& places_;
  int wanted_;
  Warnings& warnings_;
  RigParts parts_;
};

std::optional<Place> FindMask(const CalibrationPlaces& places, const SequenceOptions& options,
                              const CameraParts& parts, size_t camera) {
  if (camera < options.mask_files.size() && !options.mask_files[camera].empty()) {
    return OnDisk(options.mask_files[camera]);
  }
  if (parts.mask || !places.sensors) return parts.mask;
  const std::optional<Place> folder = places.sensors->Find(fmt::format("cam{}", camera));
  return folder ? folder->Find("mask.png") : std::nullopt;
}

}  // namespace

DeclaredCalibration LoadCalibration(const CalibrationPlaces& places, const SequenceOptions& options,
                                    int cameras, Warnings& warnings) {
  CalibrationSearch search(places, cameras, warnings);
  search.TakeFiles(options.calibration_files);
  RigParts& parts = search.parts();
  if (places.embedded && !parts.HasAllCameras()) parts.Take(places.embedded(cameras, warnings));
  DeclaredCalibration calibration = parts.Finish(warnings);
  calibration.topics = parts.Topics();
  if (places.imu_topic) calibration.topics.imu = places.imu_topic;
  for (size_t i = 0; i < calibration.cameras.size(); ++i) {
    if (!places.topics.chosen[i].empty()) calibration.topics.cameras[i] = places.topics.chosen[i];
    const std::optional<Place> mask = FindMask(places, options, parts.camera(i), i);
    if (!mask) continue;
    RigCamera& camera = calibration.cameras[i].mounted;
    camera.mask = ReadMask(*mask, camera.model);
    calibration.files.push_back(mask->Describe());
  }
  return calibration;
}

CalibrationTopics TopicsOfCalibration(const CalibrationPlaces& places,
                                      const SequenceOptions& options) {
  Warnings reported_later;
  CalibrationPlaces asked = places;
  asked.topics = {{options.topics.cam0, options.topics.cam1}};
  CalibrationSearch search(asked, kMaxCameras, reported_later);
  try {
    search.TakeFiles(options.calibration_files);
  } catch (const DatasetError& error) {
    reported_later.push_back(error.problem());
  }
  return search.parts().Topics();
}

std::vector<Place> WithCalibrationFolders(const Place& folder) {
  std::vector<Place> folders = {folder};
  for (const std::string_view name : {"dso", "calibration", "calib"}) {
    if (const auto found = folder.Find(name)) folders.push_back(*found);
  }
  return folders;
}

Pose LoadImuExtrinsics(const std::optional<Place>& sensors,
                       const std::vector<std::filesystem::path>& given) {
  Warnings reported_with_the_sequence;
  for (const std::filesystem::path& path : given) {
    const CalibrationFile file = ReadCalibrationFile(OnDisk(path), reported_with_the_sequence, 0);
    if (file.is_imu && file.T_b_s) return *file.T_b_s;
  }
  const auto own =
      ReadSensorYaml(sensors ? sensors->Find("imu0") : std::nullopt, reported_with_the_sequence);
  return own && own->T_b_s ? *own->T_b_s : Pose();
}

std::optional<CalibrationFile> ReadSensorYaml(const std::optional<Place>& folder,
                                              Warnings& warnings) {
  if (!folder) return std::nullopt;
  for (const std::string_view name : {"sensor.yaml", "sensor.yml"}) {
    if (const auto file = folder->Find(name)) return ReadCalibrationFile(*file, warnings);
  }
  return std::nullopt;
}

}  // namespace rivio::dataset
