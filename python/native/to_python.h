#pragma once

#include <pybind11/numpy.h>

#include <span>
#include <string_view>

#include "estimator/estimator.h"
#include "rivio/dataset/trajectory_file.h"

// Each of the dictionaries holds the fields of the class of that name in rivio.data.

namespace rivio::python {

namespace py = pybind11;

/// Messages name files, whose names need not be UTF-8.
py::str Text(std::string_view text);
py::list TextsOf(const Warnings& warnings);

py::dict TrajectoryFields(const TrajectoryFile& file);
py::dict EstimatesFields(const EstimatorResult& result);
py::dict ImuFields(std::span<const ImuSample> samples);
py::dict FeaturesFields(const TrackedFrame& frame);
py::dict CameraFields(const RigCamera& camera);
py::dict ImuNoiseFields(const ImuNoise& noise);

/// None for an empty image.
py::object ImageArray(const GreyImage& image);

/// An array with a row of that shape for each item. `fill` gets an item and the start of its row.
template <typename Number, typename Items, typename Fill>
py::array RowsOf(const Items& items, std::vector<py::ssize_t> shape, Fill fill) {
  py::ssize_t width = 1;
  for (const py::ssize_t extent : shape) width *= extent;
  shape.insert(shape.begin(), std::ssize(items));
  py::array array(py::dtype::of<Number>(), shape);
  auto* row = static_cast<Number*>(array.mutable_data());
  for (const auto& item : items) {
    fill(item, row);
    row += width;
  }
  return array;
}

template <typename Items>
py::array StampsOf(const Items& items) {
  return RowsOf<int64_t>(items, {}, [](const auto& item, int64_t* row) { *row = item.t_ns; });
}

}  // namespace rivio::python
