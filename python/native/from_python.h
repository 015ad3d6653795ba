#pragma once

#include <pybind11/pybind11.h>

#include <vector>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

// Each takes an object of a class in rivio.data, and throws InputError for one that is unusable.

namespace rivio::python {

Rig RigFrom(const pybind11::handle& rig);
std::vector<ImuSample> ImuFrom(const pybind11::handle& imu);
/// Sorts the observations as filters need them.
TrackedFrame FrameFrom(const pybind11::handle& features, const Rig& rig);

}  // namespace rivio::python
