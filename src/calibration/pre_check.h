#pragma once

#include "rivio/dataset/sequence.h"

namespace rivio {

/// Whether the batch model finds nothing against the sequence's calibration in a few short
/// stretches. It asks for less evidence than a change does, since a false alarm only costs time.
bool PassesPreCheck(const Sequence& sequence, int threads);

}  // namespace rivio
