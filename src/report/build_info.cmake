# Writes OUTPUT, which defines the VERSION and the COMMIT, or else the commit of SOURCE.
if(NOT COMMIT AND EXISTS "${SOURCE}/.git")
  execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=*
                  WORKING_DIRECTORY "${SOURCE}"
                  OUTPUT_VARIABLE COMMIT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT COMMIT)
  set(COMMIT unknown)
endif()

file(CONFIGURE OUTPUT "${OUTPUT}" @ONLY CONTENT [[
#include "report/generated.h"

const char* const rivio::kBuildVersion = "@VERSION@";
const char* const rivio::kBuildCommit = R"(@COMMIT@)";
]])
