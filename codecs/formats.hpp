#pragma once

#include "codecs/reader.hpp"

// One entry point for each container. open_container chooses among them.
namespace periphon::codecs {

std::unique_ptr<Reader> open_ogg_opus(const std::shared_ptr<ByteSource>& source,
                                      const ReadOptions& options);
std::unique_ptr<Reader> open_mp4(const std::shared_ptr<ByteSource>& source,
                                 const ReadOptions& options);
std::unique_ptr<Reader> open_webm(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options);
std::unique_ptr<Reader> open_iamf(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options);
std::unique_ptr<Reader> open_gltf(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options);
std::unique_ptr<Reader> open_adm_xml(const std::shared_ptr<ByteSource>& source,
                                     const ReadOptions& options);
/// Null unless it is a WAV of plain PCM.
std::unique_ptr<Reader> open_plain_wave(const std::shared_ptr<ByteSource>& source,
                                        const ReadOptions& options);
std::unique_ptr<Reader> open_with_libsndfile(const std::shared_ptr<ByteSource>& source,
                                             const ReadOptions& options);
std::unique_ptr<Reader> open_ogg_chain(const std::shared_ptr<ByteSource>& source,
                                       const ReadOptions& options);
std::unique_ptr<Reader> open_with_libflac(const std::shared_ptr<ByteSource>& source,
                                          const ReadOptions& options);
std::unique_ptr<Reader> open_hls(const std::shared_ptr<ByteSource>& source,
                                 const ReadOptions& options);
std::unique_ptr<Reader> open_dash(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options);

bool is_hls(std::string_view head);
/// Whether libsndfile knows a file that starts like this.
bool libsndfile_knows(ByteView head);

/// Ogg Opus does, and with ReadOptions::as_it_arrives so do WebM and fragmented MP4.
bool plays_from_a_pipe(ByteSource& source, const ReadOptions& options);
/// Whether a moov box that announces fragments comes before any media.
bool starts_as_fragmented_mp4(ByteSource& source);

/// `source` itself if it can seek. A pipe is recognised, and then copied to a temporary file.
std::shared_ptr<ByteSource> made_seekable(std::shared_ptr<ByteSource> source,
                                          const ReadOptions& options);

/// Recognises the format by content, and opens one of its tracks. The source can seek, unless it
/// plays from a pipe.
std::unique_ptr<Reader> open_container(const std::shared_ptr<ByteSource>& source,
                                       const ReadOptions& options);

[[noreturn]] void fail_unknown_format();

}  // namespace periphon::codecs
