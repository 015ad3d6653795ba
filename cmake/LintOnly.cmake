# tools/fuzz and examples/test build these sources. These targets only tell clang-tidy and editors
# how they compile.

file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*.cpp)
add_library(lint_fuzzers OBJECT EXCLUDE_FROM_ALL ${fuzzers})
target_link_libraries(lint_fuzzers PRIVATE rivio::pipeline fmt::fmt)

file(GLOB examples CONFIGURE_DEPENDS examples/*/*.cpp)
add_library(lint_examples OBJECT EXCLUDE_FROM_ALL ${examples})
target_link_libraries(lint_examples PRIVATE rivio::pipeline)
set_target_properties(lint_examples PROPERTIES UNITY_BUILD OFF)

# Every fuzzer defines FuzzOne, so within one unit each gets another name for it.
set_target_properties(lint_fuzzers PROPERTIES
  UNITY_BUILD_UNIQUE_ID FuzzOne)
set_source_files_properties(fuzz/fuzz_target.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
