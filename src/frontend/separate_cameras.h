#pragma once

#include <array>
#include <memory>

#include "rivio/frontend/frontend.h"

namespace rivio {

/// For cameras with no common view: each has a mono front-end, and tracks of its own.
std::unique_ptr<Frontend> TrackSeparately(
    std::array<std::unique_ptr<Frontend>, kMaxCameras> frontends);

}  // namespace rivio
