#include "fuzz_target.h"

#include <string>

#include "common/text/strings.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    FuzzOne({reinterpret_cast<const char*>(data), size});
  } catch (const rivio::InputError& error) {
    const std::string message = error.what();
    Require(rivio::Printable(message) == message, "messages are printable UTF-8");
  }
  return 0;
}
