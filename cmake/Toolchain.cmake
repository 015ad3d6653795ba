find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Relative paths let several checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}"
      CCACHE_SLOPPINESS=pch_defines,time_macros "${CCACHE_PROGRAM}")
endif()

# Another compiler's new warnings should not stop a user's build.
string(REGEX MATCH "^GNU 12" is_tested_compiler "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
include(CMakeDependentOption)
cmake_dependent_option(RIVIO_WERROR "Treat compiler warnings as errors" ON is_tested_compiler OFF)
add_compile_options(-Wall -Wextra -fno-math-errno $<$<BOOL:${RIVIO_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  # This lets ccache keep the precompiled headers.
  add_compile_options("SHELL:-Xclang -fno-pch-timestamp")
endif()
# The same objects go into the program and into the Python module. Nothing replaces their functions,
# so the compiler may still inline them.
add_compile_options(-fPIC -fno-semantic-interposition)
add_link_options(LINKER:--as-needed)

if(RIVIO_SANITIZE)
  add_compile_options(-fsanitize=${RIVIO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RIVIO_SANITIZE})
endif()
