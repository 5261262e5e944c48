#pragma once

#include "codecs/sound_writer.hpp"

// One for each library. open_sound_writer chooses among them.
namespace periphon::codecs {

std::unique_ptr<SoundWriter> open_wav_writer(const std::filesystem::path& path,
                                             const SoundFormat& format);
std::unique_ptr<SoundWriter> open_flac_writer(const std::filesystem::path& path,
                                              const SoundFormat& format);
/// `file_format` is libsndfile's. `title` is for messages.
std::unique_ptr<SoundWriter> open_libsndfile_writer(const std::filesystem::path& path,
                                                    const SoundFormat& format, int file_format,
                                                    std::string_view title);

}  // namespace periphon::codecs
