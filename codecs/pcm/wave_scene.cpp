#include "pcm/wave_scene.hpp"

#include "adm/adm.hpp"
#include "codecs/left_out.hpp"
#include "codecs/text_file.hpp"

namespace periphon::codecs {

std::shared_ptr<const Scene> read_wave_scene(const ChunkFacts& facts, ByteSource& source,
                                             std::size_t channels, const ReadOptions& options) {
  if (!options.scene || options.scene->ignore_adm) return nullptr;
  const Reporter& reporter = options.reporter;
  if (facts.compressed_xml)
    reporter.notice(NoticeKind::metadata_ignored,
                    "its bxml chunk is compressed, and is not read; export it with an axml chunk");
  if (facts.adm_cut_short)
    reporter.damage("its ADM chunks run past the end of the file", "read as far as they go");
  if (facts.chna.empty() && facts.axml_bytes == 0) return nullptr;
  try {
    return read_adm(facts.chna, read_text(source, facts.axml_offset, facts.axml_bytes), channels,
                    options);
  } catch (const FileError& error) {
    if (!facts.chna.empty() || dynamic_cast<const LibraryLeftOut*>(&error) != nullptr)
      fail("{} (--to decoded plays its tracks without ADM)", error.what());
    reporter.notice(NoticeKind::metadata_ignored, "its axml chunk cannot be read, and is ignored");
    return nullptr;
  }
}

}  // namespace periphon::codecs
