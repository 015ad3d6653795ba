# Most of the compiler's time goes into instantiating templates, above all Eigen's.

add_library(rivio_precompiled OBJECT "${CMAKE_CURRENT_LIST_DIR}/precompiled.cpp")
target_link_libraries(rivio_precompiled PRIVATE Eigen3::Eigen fmt::fmt)
target_precompile_headers(rivio_precompiled PRIVATE "${CMAKE_CURRENT_LIST_DIR}/precompiled.h")

# rivio_use_precompiled(<target>)
function(rivio_use_precompiled target)
  target_link_libraries(${target} PRIVATE Eigen3::Eigen fmt::fmt)
  target_precompile_headers(${target} REUSE_FROM rivio_precompiled)
endfunction()

# rivio_optimise_lightly(<target>)
# For code that runs once a run and not once a frame, which takes longer to optimise than to run.
function(rivio_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  # GCC would take the level of optimisation from the precompiled header.
  set_target_properties(${target} PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
endfunction()
