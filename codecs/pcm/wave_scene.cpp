#include "pcm/wave_scene.hpp"

#include "adm/adm.hpp"
#include "codecs/left_out.hpp"

namespace periphon::codecs {
namespace {

/// A file with both chunks has its ADM in one of them.
std::string adm_text_of(const ChunkFacts& facts, ByteSource& source) {
  std::string text = read_adm_text(source, facts.axml);
  if (facts.bxml.size_bytes < 2 || text.find("audioFormatExtended") != std::string::npos)
    return text;
  const Bytes type = source.read_up_to(facts.bxml.offset, 2);
  if (type != Bytes{0, 0} && type != Bytes{1, 0})
    fail("its bxml chunk is compressed in an unknown way; export it with gzip, or an axml chunk");
  return read_adm_text(source, {facts.bxml.offset + 2, facts.bxml.size_bytes - 2, type[0] == 1});
}

}  // namespace

std::shared_ptr<const Scene> read_wave_scene(const ChunkFacts& facts, ByteSource& source,
                                             std::size_t channels, const ReadOptions& options) {
  if (!options.scene || options.scene->ignore_adm) return nullptr;
  const Reporter& reporter = options.reporter;
  if (facts.adm_cut_short)
    reporter.damage("its ADM chunks run past the end of the file", "read as far as they go");
  if (facts.chna.empty() && facts.axml.size_bytes == 0 && facts.bxml.size_bytes == 0)
    return nullptr;
  try {
    return read_adm(facts.chna, adm_text_of(facts, source), channels, options);
  } catch (const FileError& error) {
    if (!facts.chna.empty() || dynamic_cast<const LibraryLeftOut*>(&error) != nullptr)
      fail("{} (--to decoded plays its tracks without ADM)", error.what());
    reporter.notice(NoticeKind::metadata_ignored, "its XML chunk cannot be read, and is ignored");
    return nullptr;
  }
}

}  // namespace periphon::codecs
