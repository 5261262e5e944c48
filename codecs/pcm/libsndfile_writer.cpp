#include <sndfile.h>

#include "io/byte_writer.hpp"
#include "io/seeking_output.hpp"
#include "pcm/libsndfile_lock.hpp"
#include "pcm/quantiser.hpp"
#include "pcm/writers.hpp"

namespace periphon::codecs {
namespace {

int libsndfile_format(SoundFileKind kind, std::size_t bits) {
  const int samples = bits == 16   ? SF_FORMAT_PCM_16
                      : bits == 24 ? SF_FORMAT_PCM_24
                                   : SF_FORMAT_FLOAT;
  switch (kind) {
    case SoundFileKind::flac:
      return samples | SF_FORMAT_FLAC;
    case SoundFileKind::aiff:
      return samples | SF_FORMAT_AIFF;
    case SoundFileKind::caf:
      return samples | SF_FORMAT_CAF;
    case SoundFileKind::w64:
      return samples | SF_FORMAT_W64;
    case SoundFileKind::au:
      return samples | SF_FORMAT_AU;
    case SoundFileKind::raw:
      return samples | SF_FORMAT_RAW | SF_ENDIAN_LITTLE;
    case SoundFileKind::vorbis:
      return SF_FORMAT_OGG | SF_FORMAT_VORBIS;
    case SoundFileKind::opus:
      return SF_FORMAT_OGG | SF_FORMAT_OPUS;
    case SoundFileKind::mp3:
      return SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III;
  }
  return 0;
}

class LibsndfileWriter final : public SoundWriter {
 public:
  LibsndfileWriter(const std::filesystem::path& path, const SoundFormat& format, int file_format,
                   std::string_view title)
      : output_(path),
        format_(format),
        container_(file_format & SF_FORMAT_TYPEMASK),
        title_(title),
        quantise_(format.bits) {
    SF_INFO info{0,
                 static_cast<int>(format.sample_rate_hz),
                 static_cast<int>(format.channels),
                 file_format,
                 0,
                 0};
    SF_VIRTUAL_IO io{length, seek, read_nothing, write_bytes, tell};
    {
      const std::lock_guard lock(libsndfile_error_mutex());
      sound_.reset(sf_open_virtual(&io, SFM_WRITE, &info, &output_));
      check(sound_ != nullptr);
    }
    // It holds the time of day, and a render must give the same bytes each time.
    sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    double quality = 0.8;
    if ((file_format & SF_FORMAT_SUBMASK) == SF_FORMAT_VORBIS || container_ == SF_FORMAT_MPEG)
      sf_command(sound_.get(), SFC_SET_VBR_ENCODING_QUALITY, &quality, sizeof quality);
    if (format.channel_mask != 0 && format.channels > 2) label_loudspeakers();
  }

  void write(Block block) override {
    const std::size_t channels = format_.channels;
    const auto frames = static_cast<sf_count_t>(block.frames);
    if (format_.bits == 32) {
      floats_.resize(block.frames * channels);
      for (std::size_t index = 0; index < floats_.size(); ++index)
        floats_[index] = block[index % channels][index / channels];
      check(sf_writef_float(sound_.get(), floats_.data(), frames) == frames);
    } else {
      integers_.resize(block.frames * channels);
      for (std::size_t index = 0; index < integers_.size(); ++index)
        integers_[index] =
            quantise_(block[index % channels][index / channels]) * (1 << (32 - format_.bits));
      check(sf_writef_int(sound_.get(), integers_.data(), frames) == frames);
    }
    if (container_ == SF_FORMAT_AIFF && output_.file.size() > 0xFFFF0000)
      fail("would pass 4 GB, which is the limit for AIFF; write a WAV or CAF");
  }

  void finish() override {
    const int error = sf_close(sound_.release());
    output_.rethrow();
    if (error != 0)
      fail("cannot be written as {} ({}); write a WAV", title_, sf_error_number(error));
    output_.file.commit();
  }

 private:
  static SeekingOutput& of(void* output) { return *static_cast<SeekingOutput*>(output); }
  static sf_count_t length(void* output) { return static_cast<sf_count_t>(of(output).file.size()); }
  static sf_count_t tell(void* output) { return static_cast<sf_count_t>(of(output).position); }
  static sf_count_t read_nothing(void* /*out*/, sf_count_t /*count*/, void* /*output*/) {
    return 0;
  }
  static sf_count_t seek(sf_count_t offset, int whence, void* output) {
    offset += whence == SEEK_CUR ? tell(output) : whence == SEEK_END ? length(output) : 0;
    if (offset < 0 || offset > length(output)) return -1;
    of(output).position = static_cast<std::uint64_t>(offset);
    return offset;
  }
  static sf_count_t write_bytes(const void* bytes, sf_count_t count, void* output) {
    return of(output).write(
               {static_cast<const std::uint8_t*>(bytes), static_cast<std::size_t>(count)})
               ? count
               : 0;
  }

  /// A Core Audio layout that is a WAVE mask. libsndfile's own knows only a few layouts.
  void label_loudspeakers() {
    if (container_ != SF_FORMAT_CAF && container_ != SF_FORMAT_AIFF) return;
    Bytes layout = ByteWriter(Endian::big).u32(1 << 16).u32(format_.channel_mask).u32(0).written();
    SF_CHUNK_INFO chunk{{}, 4, static_cast<unsigned>(layout.size()), layout.data()};
    std::copy_n(container_ == SF_FORMAT_CAF ? "chan" : "CHAN", 4, chunk.id);
    check(sf_set_chunk(sound_.get(), &chunk) == 0);
  }

  void check(bool done) const {
    output_.rethrow();
    if (!done)
      fail("cannot be written as {} at {} Hz ({}); write a WAV or FLAC", title_,
           format_.sample_rate_hz, sf_strerror(sound_.get()));
  }

  SeekingOutput output_;
  SoundFormat format_;
  int container_;
  std::string title_;
  Quantiser quantise_;
  std::vector<float> floats_;
  std::vector<int> integers_;
  std::unique_ptr<SNDFILE, decltype(&sf_close)> sound_{nullptr, sf_close};
};

}  // namespace

std::unique_ptr<SoundWriter> open_libsndfile_writer(const std::filesystem::path& path,
                                                    const SoundFormat& format, SoundFileKind kind,
                                                    std::string_view title) {
  return std::make_unique<LibsndfileWriter>(path, format, libsndfile_format(kind, format.bits),
                                            title);
}

}  // namespace periphon::codecs
