# Makes the package rivio in this folder of the build, from the objects that the program is made of.

# Debian's NumPy belongs to Debian's Python, whichever other one is first on the PATH.
if(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
set(RIVIO_PYTHON_INTERPRETER "${Python_EXECUTABLE}" PARENT_SCOPE)
find_package(pybind11 2.10 REQUIRED CONFIG)
# The static one, which the program links, is not compiled to be part of a module.
find_library(RIVIO_SHARED_PROGRAM_OPTIONS boost_program_options REQUIRED)

set(package "${CMAKE_CURRENT_BINARY_DIR}/rivio")
file(MAKE_DIRECTORY "${package}")
file(GLOB python_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/rivio"
     rivio/*.py rivio/*.pyi rivio/py.typed)
foreach(name IN LISTS python_files)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/rivio/${name}" "${package}/${name}" SYMBOLIC)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
Python_add_library(rivio_python MODULE WITH_SOABI ${sources})
target_link_libraries(rivio_python PRIVATE
  rivio_commands "${RIVIO_SHARED_PROGRAM_OPTIONS}" pybind11::headers fmt::fmt)
target_compile_options(rivio_python PRIVATE -fvisibility=hidden)
rivio_optimise_lightly(rivio_python)
# The digest tells `resume` and the track cache which build made a result. The libraries' symbols
# stay hidden, so that our OpenCV and Eigen never meet those of another module.
target_link_options(rivio_python PRIVATE LINKER:--build-id LINKER:--exclude-libs,ALL)
set_target_properties(rivio_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY "${package}")
