#pragma once

#include <string>

#include "rivio/common/setting_visitor.h"

namespace rivio {

/// The default profile. VisitSettings says what each field means.
struct FrontendOptions {
  std::string method = "klt";  ///< "klt", "opencv-klt" or "orb".
  int max_features = 150;
  bool templates = true;
  double epipolar_tolerance_px = 1.5;
};

/// The front-end of the paper profile.
FrontendOptions PaperFrontendOptions();

void VisitSettings(FrontendOptions& options, SettingVisitor& visitor);

}  // namespace rivio
