#pragma once

#include "codecs/sound_writer.hpp"

// One for each library. open_sound_writer chooses among them.
namespace periphon::codecs {

enum class SoundFileKind { flac, aiff, caf, w64, au, raw, vorbis, opus, mp3 };

std::unique_ptr<SoundWriter> open_wav_writer(const std::filesystem::path& path,
                                             const SoundFormat& format);
std::unique_ptr<SoundWriter> open_flac_writer(const std::filesystem::path& path,
                                              const SoundFormat& format);
/// `title` is for messages.
std::unique_ptr<SoundWriter> open_libsndfile_writer(const std::filesystem::path& path,
                                                    const SoundFormat& format, SoundFileKind kind,
                                                    std::string_view title);

}  // namespace periphon::codecs
