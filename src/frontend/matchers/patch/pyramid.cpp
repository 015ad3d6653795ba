#include "frontend/matchers/patch/pyramid.h"

#include <algorithm>

namespace rivio {
namespace {

using kernels::kPlaneBorder;

void FillBorder(const kernels::Plane& plane) {
  for (int y = 0; y < plane.height; ++y) {
    std::fill_n(plane.at(-kPlaneBorder, y), kPlaneBorder, *plane.at(0, y));
    std::fill_n(plane.at(plane.width, y), kPlaneBorder, *plane.at(plane.width - 1, y));
  }
  for (int y = 1; y <= kPlaneBorder; ++y) {
    std::copy_n(plane.at(-kPlaneBorder, 0), plane.stride, plane.at(-kPlaneBorder, -y));
    std::copy_n(plane.at(-kPlaneBorder, plane.height - 1), plane.stride,
                plane.at(-kPlaneBorder, plane.height - 1 + y));
  }
}

}  // namespace

void Pyramid::Build(const GreyImage& image) {
  for (int index = 0; index < kLevels; ++index) {
    kernels::Plane& plane = planes_[index];
    plane.width = std::max(1, image.width >> index);
    plane.height = std::max(1, image.height >> index);
    plane.stride = plane.width + 2 * kPlaneBorder;
    storage_[index].resize(plane.stride * (plane.height + 2 * kPlaneBorder));
    plane.origin = storage_[index].data() + (plane.stride + 1) * kPlaneBorder;
    if (index > 0) {
      kernels::Halve(planes_[index - 1], plane);
    } else {
      for (int y = 0; y < image.height; ++y) {
        std::copy_n(image.pixels.data() + y * image.width, image.width, plane.at(0, y));
      }
    }
    FillBorder(plane);
  }
}

const Pyramid* PyramidPool::Exchange(const Pyramid* spent, int64_t index, const GreyImage& image) {
  const std::lock_guard lock(mutex_);
  for (Entry& entry : entries_) entry.users -= &entry.pyramid == spent ? 1 : 0;
  auto entry = std::ranges::find(entries_, index, &Entry::index);
  if (entry == entries_.end()) {
    entry = std::ranges::find(entries_, 0, &Entry::users);
    if (entry == entries_.end()) entry = entries_.emplace(entries_.end());
    entry->pyramid.Build(image);
    entry->index = index;
  }
  ++entry->users;
  return &entry->pyramid;
}

}  // namespace rivio
