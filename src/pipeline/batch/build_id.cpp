#include "pipeline/batch/build_id.h"

#include <elf.h>
#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <cstring>
#include <span>

#include "rivio/report/provenance.h"

namespace rivio {
namespace {

/// The linker's digest of a whole program or module, or nothing if these notes lack it.
std::span<const uint8_t> FindLinkerDigest(std::span<const uint8_t> notes) {
  const auto padded = [](size_t size) { return (size + 3) / 4 * 4; };
  while (notes.size() >= sizeof(ElfW(Nhdr))) {
    ElfW(Nhdr) note;
    std::memcpy(&note, notes.data(), sizeof note);
    const size_t body = sizeof note + padded(note.n_namesz);
    const size_t end = body + padded(note.n_descsz);
    if (end > notes.size()) break;
    if (note.n_type == NT_GNU_BUILD_ID) return notes.subspan(body, note.n_descsz);
    notes = notes.subspan(end);
  }
  return {};
}

/// Whether this very code is part of the object. In Python it is the module, and not the program.
bool HoldsThisCode(const dl_phdr_info& object) {
  const auto here = reinterpret_cast<ElfW(Addr)>(&FindLinkerDigest);
  return std::ranges::any_of(std::span(object.dlpi_phdr, object.dlpi_phnum),
                             [&](const ElfW(Phdr) & segment) {
                               return segment.p_type == PT_LOAD &&
                                      here - (object.dlpi_addr + segment.p_vaddr) < segment.p_memsz;
                             });
}

int AppendOwnDigest(dl_phdr_info* object, size_t /*size*/, void* text) {
  if (!HoldsThisCode(*object)) return 0;
  for (const ElfW(Phdr) & segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
    if (segment.p_type != PT_NOTE) continue;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers.
    const auto* notes = reinterpret_cast<const uint8_t*>(object->dlpi_addr + segment.p_vaddr);
    *static_cast<std::string*>(text) +=
        fmt::format("{:02x}", fmt::join(FindLinkerDigest({notes, segment.p_memsz}), ""));
  }
  return 1;
}

}  // namespace

const std::string& BuildId() {
  static const std::string id = [] {
    std::string text = ThisBuild().version + " " + ThisBuild().commit + " ";
    dl_iterate_phdr(AppendOwnDigest, &text);
    return text;
  }();
  return id;
}

}  // namespace rivio
