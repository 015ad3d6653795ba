#pragma once
#include <cstdlib>
#include <string>
namespace rivio {
inline double Tune(const char* name, double value) {
  const char* text = std::getenv((std::string("T_") + name).c_str());
  return text ? std::atof(text) : value;
}
}  // namespace rivio
