#pragma once

#include <pybind11/pybind11.h>

namespace rivio::python {

// Each adds its part to the module rivio._native, whose stub says what they are.
void BindCommands(pybind11::module_& module);
void BindRecording(pybind11::module_& module);
void BindFilter(pybind11::module_& module);

}  // namespace rivio::python
