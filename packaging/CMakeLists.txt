# Installs two components, which CPack makes into the packages rivio and librivio-dev.
set(top "${PROJECT_SOURCE_DIR}")

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
add_custom_command(OUTPUT rivio.1.gz
  COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/make-man-page" $<TARGET_FILE:rivio> rivio.1
  COMMAND gzip --best --force --no-name rivio.1
  DEPENDS rivio make-man-page VERBATIM)
add_custom_target(man_page ALL DEPENDS rivio.1.gz)

install(TARGETS rivio)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/rivio.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES rivio.bash DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME rivio)
set(data "${CMAKE_INSTALL_DATADIR}/rivio")
install(DIRECTORY "${top}/schemas" DESTINATION "${data}")
file(GLOB scenarios CONFIGURE_DEPENDS "${top}/datasets/*.yaml")
install(FILES ${scenarios} DESTINATION "${data}/scenarios")
install(PROGRAMS "${top}/slurm/submit" "${top}/slurm/shard.sbatch" "${top}/slurm/merge.sbatch"
        DESTINATION "${data}/slurm")
install(DIRECTORY "${top}/docs/" TYPE DOC)

# The program holds code of these libraries, and their licences ask for their notices.
foreach(package libarchive-dev libboost-program-options-dev libceres-dev libeigen3-dev libhwy-dev
                libopencv-core-dev nlohmann-json3-dev)
  install(FILES "/usr/share/doc/${package}/copyright" OPTIONAL
          DESTINATION "${CMAKE_INSTALL_DOCDIR}/third-party" RENAME "${package}.copyright")
endforeach()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
set(config "${CMAKE_INSTALL_LIBDIR}/cmake/rivio")
list(TRANSFORM RIVIO_AREAS PREPEND rivio_ OUTPUT_VARIABLE libraries)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(rivio-config-version.cmake COMPATIBILITY AnyNewerVersion)

install(TARGETS ${libraries} EXPORT rivio-targets)
install(EXPORT rivio-targets NAMESPACE rivio:: DESTINATION "${config}")
install(DIRECTORY "${top}/include/rivio" TYPE INCLUDE)
install(FILES rivio-config.cmake "${CMAKE_CURRENT_BINARY_DIR}/rivio-config-version.cmake"
              "${top}/cmake/Dependencies.cmake" "${top}/cmake/FindOpenCVModules.cmake"
        DESTINATION "${config}")
install(DIRECTORY "${top}/examples" DESTINATION "${data}" PATTERN test EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The rivio project")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)

set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME rivio)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION
    "Runs MSCKF and RI-MSCKF on EuRoC/ASL recordings, and scores them against ground truth.")

# The libraries are static, so whoever links them needs what they were built with.
file(STRINGS "${top}/tools/packages.txt" build_lines REGEX "^build ")
string(REGEX MATCHALL "pkgconf|[^ ;]+-dev" development_packages "${build_lines}")
list(JOIN development_packages ", " CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME librivio-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "Headers, static libraries and the CMake package of rivio.")
include(CPack)
