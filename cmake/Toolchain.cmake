find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Relative paths let several checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" "${CCACHE_PROGRAM}")
endif()

add_compile_options(-Wall -Wextra -fno-math-errno $<$<BOOL:${RIVIO_WERROR}>:-Werror>)
add_link_options(LINKER:--as-needed)

if(RIVIO_SANITIZE)
  add_compile_options(-fsanitize=${RIVIO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RIVIO_SANITIZE})
endif()
