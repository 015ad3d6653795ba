#include "fuzz_target.h"

#include <fstream>
#include <string>

#include "common/text/strings.h"

void RequirePrintable(const std::string& message) {
  Require(rivio::Printable(message) == message, "messages are printable UTF-8");
}

void Attempt(const std::function<void()>& step) {
  try {
    step();
  } catch (const rivio::InputError& error) {
    RequirePrintable(error.what());
  }
}

std::filesystem::path FileHolding(std::string_view bytes) {
  struct Folder {
    std::string path = std::filesystem::temp_directory_path() / "rivio-fuzz-XXXXXX";
    Folder() { Require(mkdtemp(path.data()) != nullptr, "there is a temporary folder"); }
    ~Folder() {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }
  };
  static const Folder folder;
  std::filesystem::path file = folder.path + "/input";
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Attempt([&] { FuzzOne({reinterpret_cast<const char*>(data), size}); });
  return 0;
}
