#include "dispatch.h"

int main(int argc, char** argv) {
  return rivio::cli::Main({argv + 1, argv + argc});
}
