// What stands in for each library that the build leaves out.

#include "codecs/left_out.hpp"

#include "adm/adm.hpp"
#include "codecs/picture.hpp"
#include "drc/faad_decoder.hpp"
#include "flac/flac_decoder.hpp"
#include "formats.hpp"
#include "iamf/media.hpp"
#include "io/byte_reader.hpp"
#include "io/inflate.hpp"
#include "libav/libav_decoder.hpp"
#include "libav/libav_reader.hpp"
#include "opus/opus_muxer.hpp"
#include "pcm/writers.hpp"
#include "sofa/sofa_arrays.hpp"
#include "speakers/layout_files.hpp"
#include "text/xml_labels.hpp"

namespace periphon::codecs {

#ifndef PERIPHON_WITH_SNDFILE
bool libsndfile_knows(ByteView /*head*/) { return false; }

std::unique_ptr<Reader> open_with_libsndfile(const std::shared_ptr<ByteSource>& source,
                                             [[maybe_unused]] const ReadOptions& options) {
  const Bytes first_bytes = source->read_up_to(0, 4);
  const std::string_view magic = as_text(first_bytes);
#ifdef PERIPHON_WITH_FLAC
  if (magic == "fLaC") return open_with_libflac(source, options);
#endif
  for (const auto& [known, title] : {std::pair{"RIFF", "a WAV that is not plain PCM"},
                                     {"RF64", "a WAV that is not plain PCM"},
                                     {"BW64", "a WAV that is not plain PCM"},
                                     {"riff", "W64"},
                                     {"caff", "CAF"},
                                     {"FORM", "AIFF"},
                                     {"fLaC", "FLAC"},
                                     {"OggS", "Ogg with another codec than Opus"},
                                     {"ID3", "MP3"}}) {
    if (magic.starts_with(known)) throw LibraryLeftOut(title, sndfile_library);
  }
  fail_unknown_format();
}

std::unique_ptr<SoundWriter> open_libsndfile_writer(const std::filesystem::path& /*path*/,
                                                    const SoundFormat& /*format*/,
                                                    SoundFileKind /*kind*/,
                                                    std::string_view title) {
  throw LibraryLeftOut(fmt::format("writing {}", title), sndfile_library);
}
#endif

#ifndef PERIPHON_WITH_FLAC
std::unique_ptr<Decoder> make_flac_decoder(ByteView /*stream_info*/) {
  throw LibraryLeftOut("this kind of FLAC", flac_library);
}

std::unique_ptr<Reader> open_with_libflac(const std::shared_ptr<ByteSource>& /*source*/,
                                          const ReadOptions& /*options*/) {
  throw LibraryLeftOut("this kind of FLAC", flac_library);
}

std::unique_ptr<SoundWriter> open_flac_writer(const std::filesystem::path& /*path*/,
                                              const SoundFormat& /*format*/) {
  throw LibraryLeftOut("writing FLAC", flac_library);
}
#endif

#ifndef PERIPHON_WITH_IAMF
std::unique_ptr<Reader> open_iamf(const std::shared_ptr<ByteSource>& /*source*/,
                                  const ReadOptions& /*options*/) {
  throw LibraryLeftOut("IAMF", iamf_code);
}

iamf::Media iamf::open_samples(ByteView /*configuration*/, ByteView /*first_unit*/,
                               const OpenUnits& /*open_units*/, const ReadOptions& /*options*/) {
  throw LibraryLeftOut("IAMF", iamf_code);
}

Part iamf::describe_samples(ByteView /*configuration*/) { throw LibraryLeftOut("IAMF", iamf_code); }

std::unique_ptr<OpusMuxer> make_iamf_muxer(const std::filesystem::path& /*path*/,
                                           const OpusHead& /*head*/, const Tags& /*tags*/) {
  throw LibraryLeftOut("writing IAMF", iamf_code);
}
#endif

#ifndef PERIPHON_WITH_WEBM
std::unique_ptr<Reader> open_webm(const std::shared_ptr<ByteSource>& /*source*/,
                                  const ReadOptions& /*options*/) {
  throw LibraryLeftOut("WebM or Matroska", webm_library);
}

std::optional<Picture> read_webm_picture(ByteSource& /*source*/, const Reporter& /*reporter*/) {
  throw LibraryLeftOut("WebM or Matroska", webm_library);
}
#endif

#ifndef PERIPHON_WITH_ZLIB
Bytes inflate_mesh(ByteView /*deflated*/, std::size_t /*max_bytes*/) {
  fail("its compressed mesh needs {}, which this build leaves out (-D{}=ON)", zlib_library.title,
       zlib_library.option);
}

void inflate_xml(const std::function<ByteView()>& /*next*/,
                 const std::function<void(ByteView)>& /*take*/) {
  throw LibraryLeftOut("Compressed ADM", zlib_library);
}
#endif

#ifndef PERIPHON_WITH_FAAD
void load_faad() { throw LibraryLeftOut("applying them", faad_library); }

std::unique_ptr<Decoder> make_faad_decoder(const LibavSetup& /*setup*/) {
  throw LibraryLeftOut("AAC's stored DRC", faad_library);
}
#endif

#ifndef PERIPHON_WITH_LIBAV
std::unique_ptr<Decoder> make_libav_decoder(const LibavSetup& setup) {
  throw LibraryLeftOut(setup.display_name, libav_library);
}

std::unique_ptr<Reader> open_with_libav(const LibavRequest& request,
                                        const ReadOptions& /*options*/) {
  throw LibraryLeftOut(fmt::format("this kind of {}", request.container.name), libav_library);
}
#endif

#ifndef PERIPHON_WITH_NETCDF
SofaArrays read_with_netcdf(ByteView /*file*/) {
  throw LibraryLeftOut("this SOFA set", netcdf_library);
}
#endif

#ifndef PERIPHON_WITH_MYSOFA
std::optional<SofaArrays> read_with_libmysofa(ByteView /*file*/) {
#ifndef PERIPHON_WITH_NETCDF
  throw LibraryLeftOut("a SOFA set", netcdf_library, mysofa_library);
#else
  return std::nullopt;
#endif
}
#endif

#ifndef PERIPHON_WITH_PUGIXML
// NOLINTNEXTLINE(performance-unnecessary-value-param): the real one parses it in place.
std::shared_ptr<const Scene> read_adm(ByteView chna, std::string xml, std::size_t /*channels*/,
                                      const ReadOptions& /*options*/) {
  if (chna.empty() && xml.find("audioFormatExtended") == std::string::npos) return nullptr;
  throw LibraryLeftOut("ADM", pugixml_library);
}

std::unique_ptr<Reader> open_adm_xml(const std::shared_ptr<ByteSource>& /*source*/,
                                     const ReadOptions& /*options*/) {
  throw LibraryLeftOut("ADM", pugixml_library);
}

std::unique_ptr<Reader> open_dash(const std::shared_ptr<ByteSource>& /*source*/,
                                  const ReadOptions& /*options*/) {
  throw LibraryLeftOut("DASH", pugixml_library);
}

/// To go on without the label would play TBE as if it were ambiX.
std::string fb360_layout_in(const std::string& xml) {
  if (xml.find(fb360_layout_scheme) == std::string::npos) return {};
  throw LibraryLeftOut("its Facebook 360 label", pugixml_library);
}

NamesByNumber names_in_ixml(ByteView ixml, const Reporter& reporter) {
  if (as_text(ixml).find("<TRACK_LIST") != std::string_view::npos)
    reporter.notice(NoticeKind::metadata_ignored,
                    needs_library("reading its iXML track names", pugixml_library));
  return {};
}
#endif

#ifndef PERIPHON_WITH_JSON
std::unique_ptr<Reader> open_gltf(const std::shared_ptr<ByteSource>& /*source*/,
                                  const ReadOptions& /*options*/) {
  throw LibraryLeftOut("glTF", json_library);
}

SpeakerLayout parse_iem_json(const std::string& /*text*/, const Reporter& /*reporter*/) {
  throw LibraryLeftOut("an IEM layout", json_library);
}
#endif

}  // namespace periphon::codecs
