#pragma once

#include "rivio/geometry/rig.h"

namespace rivio {

/// Whether the rig has two cameras that see much the same, and so make a stereo pair.
bool IsStereoPair(const Rig& rig);

}  // namespace rivio
