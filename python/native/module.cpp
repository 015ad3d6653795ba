#include <filesystem>

#include "bindings.h"
#include "common/files/atomic_file.h"
#include "pipeline/batch/build_id.h"
#include "rivio/report/provenance.h"
#include "to_python.h"

namespace rivio::python {
namespace {

void RaiseAs(const char* type, const std::exception& error) {
  PyErr_SetObject(py::module_::import("rivio.errors").attr(type).ptr(), Text(error.what()).ptr());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void TranslateError(std::exception_ptr failure) {
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const OutputError& error) {
    RaiseAs("OutputError", error);
  } catch (const InputError& error) {
    RaiseAs("InputError", error);
  } catch (const std::filesystem::filesystem_error& error) {
    RaiseAs("InputError", error);
  }
}

}  // namespace
}  // namespace rivio::python

PYBIND11_MODULE(_native, module) {
  pybind11::register_local_exception_translator(rivio::python::TranslateError);
  module.attr("version") = rivio::ThisBuild().version;
  module.attr("build_id") = rivio::BuildId();
  rivio::python::BindCommands(module);
  rivio::python::BindRecording(module);
  rivio::python::BindFilter(module);
}
