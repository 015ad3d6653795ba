#include "pipeline/batch/build_id.h"

#include <elf.h>
#include <fmt/format.h>
#include <link.h>

#include <cstring>
#include <span>

#include "rivio/report/provenance.h"

namespace rivio {
namespace {

/// The linker's digest of the whole program, or nothing if these notes lack it.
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

int AppendProgramDigest(dl_phdr_info* program, size_t /*size*/, void* text) {
  for (const ElfW(Phdr) & segment : std::span(program->dlpi_phdr, program->dlpi_phnum)) {
    if (segment.p_type != PT_NOTE) continue;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers.
    const auto* notes = reinterpret_cast<const uint8_t*>(program->dlpi_addr + segment.p_vaddr);
    *static_cast<std::string*>(text) +=
        fmt::format("{:02x}", fmt::join(FindLinkerDigest({notes, segment.p_memsz}), ""));
  }
  return 1;  // The first object is the program; its shared libraries follow.
}

}  // namespace

const std::string& BuildId() {
  static const std::string id = [] {
    std::string text = ThisBuild().version + " " + ThisBuild().commit + " ";
    dl_iterate_phdr(AppendProgramDigest, &text);
    return text;
  }();
  return id;
}

}  // namespace rivio
