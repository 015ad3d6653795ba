# Points the OpenCVModules targets at Debian 12's static libraries. The shared ones load a dozen more
# libraries at every start, most of them for OpenGL and for neural networks. The installed CMake
# package still finds the shared ones, as a user's program may need all of OpenCV.
block()
  cmake_host_system_information(RESULT system QUERY DISTRIB_VERSION_CODENAME)
  cmake_path(GET OpenCVModules_core_LIBRARY PARENT_PATH folder)
  # A static library does not say what it needs, and the list below is that of this one build.
  if(system STREQUAL "bookworm" AND folder MATCHES "^/usr/lib/" AND EXISTS "${folder}/libopencv_core.a")
    foreach(module core features2d imgproc video)
      set_target_properties(OpenCVModules::${module} PROPERTIES
        IMPORTED_LOCATION "${folder}/libopencv_${module}.a")
    endforeach()
    add_library(rivio_no_opengl STATIC "${CMAKE_CURRENT_LIST_DIR}/no_opengl.cpp")
    target_link_libraries(OpenCVModules::core INTERFACE rivio_no_opengl tbb z lapack blas)
    target_link_options(OpenCVModules::core INTERFACE LINKER:--gc-sections)
    target_link_libraries(OpenCVModules::imgproc INTERFACE OpenCVModules::core)
    target_link_libraries(OpenCVModules::features2d INTERFACE OpenCVModules::imgproc)
    target_link_libraries(OpenCVModules::video INTERFACE OpenCVModules::imgproc)
  endif()
endblock()
