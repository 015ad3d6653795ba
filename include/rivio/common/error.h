#pragma once

#include <stdexcept>

namespace rivio {

/// Bad usage or unusable input. The message names the place, the cause and the cure.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace rivio
