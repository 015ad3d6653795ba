#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "rivio/geometry/image.h"
#include "rivio/simulation/simulator.h"

namespace rivio {

/// Draws the room around a simulator's path, as its true cameras see it.
class Renderer {
 public:
  /// `simulator` must outlive the renderer. `seed` sets the texture and the sensor noise.
  Renderer(const Simulator& simulator, uint64_t seed);
  ~Renderer();

  /// May be called from several threads.
  GreyImage Render(size_t frame, size_t camera) const;

 private:
  struct Scene;

  const Simulator& simulator_;
  uint64_t seed_;
  std::unique_ptr<const Scene> scene_;
};

}  // namespace rivio
