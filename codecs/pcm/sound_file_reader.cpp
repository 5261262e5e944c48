#include <sndfile.h>

#include <algorithm>
#include <exception>
#include <mutex>
#include <utility>

#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "libav/libav_reader.hpp"
#include "pcm/chunks.hpp"
#include "pcm/flac_blocks.hpp"
#include "pcm/header_repair.hpp"
#include "pcm/libsndfile_lock.hpp"
#include "pcm/wave_scene.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t piece_samples = 16384;
constexpr sf_count_t mp3_tag_bytes = 2048;

/// A ByteSource as libsndfile wants it. Exceptions wait here rather than cross its C frames.
struct VirtualFile {
  std::shared_ptr<ByteSource> source;

  sf_count_t position = 0;
  std::exception_ptr failure = nullptr;

  static VirtualFile& of(void* self) { return *static_cast<VirtualFile*>(self); }
  static sf_count_t length(void* self) {
    return static_cast<sf_count_t>(of(self).source->size().value_or(0));
  }
  static sf_count_t tell(void* self) { return of(self).position; }

  static sf_count_t seek(sf_count_t offset, int whence, void* self) {
    const sf_count_t base = whence == SEEK_CUR ? tell(self) : whence == SEEK_END ? length(self) : 0;
    if (offset < -base || offset > SF_COUNT_MAX - base) return -1;
    return of(self).position = base + offset;
  }

  static sf_count_t read(void* out, sf_count_t count, void* self) {
    VirtualFile& file = of(self);
    try {
      const std::span bytes(static_cast<std::uint8_t*>(out),
                            static_cast<std::size_t>(std::max<sf_count_t>(count, 0)));
      const std::size_t done =
          file.source->read_at(static_cast<std::uint64_t>(file.position), bytes);
      file.position += static_cast<sf_count_t>(done);
      return static_cast<sf_count_t>(done);
    } catch (...) {
      file.failure = std::current_exception();
      return 0;
    }
  }

  SNDFILE* open(SF_INFO& info) {
    SF_VIRTUAL_IO io{length, seek, read, nullptr, tell};
    return sf_open_virtual(&io, SFM_READ, &info, this);
  }

  void rethrow() const {
    if (failure) std::rethrow_exception(failure);
  }
};

std::string format_name(int format) {
  SF_FORMAT_INFO info{format, nullptr, nullptr};
  if (sf_command(nullptr, SFC_GET_FORMAT_INFO, &info, sizeof info) != 0) return "unknown";
  const std::string name = info.name;
  return name.substr(0, name.find(" ("));
}

class SoundFileReader final : public Reader {
 public:
  SoundFileReader(const std::shared_ptr<ByteSource>& source, const ReadOptions& options)
      : file_{repaired_for_libsndfile(source, options.reporter)}, reporter_(options.reporter) {
    const SF_INFO info = open();
    channels_ = static_cast<std::size_t>(info.channels);
    container_ = info.format & SF_FORMAT_TYPEMASK;
    description_.sample_rate_hz = static_cast<std::size_t>(info.samplerate);
    check_audio_format(channels_, description_.sample_rate_hz);
    read_tags();
    add_flac_cover_art(*source, description_.tags);
    const ChunkFacts facts = describe(info.format, *source);
    description_.scene = read_wave_scene(facts, *source, channels_, options);
    if (description_.scene) description_.levels.loudness = description_.scene->loudness;
    if (info.frames != SF_COUNT_MAX) description_.frames = info.frames;
    if (info.frames == 0) fail_malformed("it holds no audio");
    piece_frames_ = std::max<std::size_t>(128, piece_samples / channels_ / 128 * 128);
    interleaved_.resize(piece_frames_ * channels_);
    samples_.reserve(channels_, piece_frames_);
  }

  Block read(std::size_t max_frames) override {
    if (pending_.frames == 0 && !at_end_) read_piece();
    return pending_.take(max_frames);
  }

  void seek(std::int64_t frame) override {
    pending_ = {};
    position_ = frame;
    damaged_until_ = 0;
    if (std::exchange(worn_out_, false)) reopen();
    at_end_ = description_.frames && frame >= *description_.frames;
    if (!at_end_ && sf_seek(sound_.get(), frame, SEEK_SET) < 0) {
      file_.rethrow();
      fail_malformed("it cannot be read at {:.3f} s", seconds());
    }
  }

 private:
  SF_INFO open() {
    SF_INFO info{};
    const std::lock_guard lock(libsndfile_error_mutex());
    sound_.reset(file_.open(info));
    file_.rethrow();
    if (sound_) return info;
    const Bytes magic = file_.source->read_up_to(0, 4);
    for (const std::string_view known : {"RIFF", "RF64", "BW64", "caff", "fLaC", "FORM", "OggS"}) {
      if (as_text(magic) != known) continue;
      std::string reason = sf_strerror(nullptr);
      if (reason.ends_with('.')) reason.pop_back();
      fail_malformed(
          "its headers are cut short, damaged or of a kind that Periphon cannot read ({})",
          printable(reason));
    }
    fail_unknown_format();
  }

  ChunkFacts describe(int format, ByteSource& source) {
    const int container = format & SF_FORMAT_TYPEMASK;
    const int codec = format & SF_FORMAT_SUBMASK;
    Part part;
    part.codec = format_name(codec);
    part.to_channels = Matrix::identity(channels_);
    description_.container = format_name(container);
    ChunkFacts facts;
    if (container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX || container == SF_FORMAT_RF64) {
      if (as_text(source.read_up_to(0, 3)) == "RIF") description_.container = "WAV";
      facts = read_wave_chunks(chunks_of(source, riff_framing), channels_, reporter_);
    } else if (container == SF_FORMAT_W64) {
      facts = read_wave64_chunks(source, channels_);
    } else if (container == SF_FORMAT_AIFF) {
      facts = read_aiff_chunks(source, channels_);
    } else if (container == SF_FORMAT_CAF) {
      facts = read_caf_chunks(source, channels_);
    } else if (container == SF_FORMAT_FLAC) {
      facts.labels = read_flac_labels(source, channels_);
    } else if (codec == SF_FORMAT_VORBIS) {
      description_.container = "Ogg";
      part.to_channels = vorbis_to_wave_order(channels_);
      facts.labels = vorbis_labels(source, channels_);
    }
    part.labels = facts.labels;
    cut_short_ = facts.cut_short;
    description_.tracks = {
        {1, part.codec, channels_, part.labels.convention ? "ambisonic" : "", true}};
    description_.parts.push_back(std::move(part));
    return facts;
  }

  void read_tags() {
    for (const auto& [id, name] : {std::pair{SF_STR_TITLE, "TITLE"},
                                   {SF_STR_ARTIST, "ARTIST"},
                                   {SF_STR_ALBUM, "ALBUM"},
                                   {SF_STR_DATE, "DATE"},
                                   {SF_STR_COMMENT, "COMMENT"},
                                   {SF_STR_COPYRIGHT, "COPYRIGHT"}}) {
      if (const char* value = sf_get_string(sound_.get(), id))
        description_.tags.emplace_back(name, value);
    }
  }

  void reopen() {
    file_.position = 0;
    open();
  }

  /// After an error or a failed seek, libsndfile's FLAC decoder is of no more use.
  void skip_damage() {
    const auto longest_gap = static_cast<std::int64_t>(20 * description_.sample_rate_hz);
    for (auto gap = static_cast<std::int64_t>(piece_frames_);
         gap < std::min(longest_gap, description_.frames.value_or(0) - position_); gap *= 2) {
      reopen();
      if (sf_seek(sound_.get(), position_ + gap, SEEK_SET) < 0) continue;
      damaged_until_ = position_ + gap;
      return reporter_.damage(fmt::format("it is damaged near {:.3f} s", seconds()),
                              "filled with silence");
    }
    worn_out_ = true;
  }

  sf_count_t read_interleaved() {
    const auto wanted = static_cast<sf_count_t>(piece_frames_);
    if (worn_out_) return 0;
    if (position_ >= damaged_until_) {
      const sf_count_t count = sf_readf_float(sound_.get(), interleaved_.data(), wanted);
      file_.rethrow();
      if (container_ == SF_FORMAT_FLAC && sf_error(sound_.get()) != SF_ERR_NO_ERROR) skip_damage();
      if (position_ >= damaged_until_) return std::max<sf_count_t>(0, count);
    }
    std::ranges::fill(interleaved_, 0.0F);
    return wanted;
  }

  void report_early_end() const {
    // With no length header, libsndfile guesses an MP3's length from its first frame and stops
    // there.
    const sf_count_t unread_bytes =
        static_cast<sf_count_t>(file_.source->size().value_or(0)) - file_.position;
    if (container_ == SF_FORMAT_MPEG && unread_bytes > mp3_tag_bytes)
      reporter_.damage(fmt::format("only {:.3f} s of it can be read, as happens with an MP3 that "
                                   "does not state its length",
                                   seconds()),
                       "convert it to WAV to hear the rest");
    else if (cut_short_ || worn_out_ || position_ < description_.frames.value_or(0))
      reporter_.cut_short(seconds());
  }

  void read_piece() {
    const sf_count_t count = read_interleaved();
    position_ += count;
    at_end_ = count == 0;
    if (at_end_) report_early_end();
    const auto frames = static_cast<std::size_t>(count);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      float* out = samples_[channel];
      for (std::size_t frame = 0; frame < frames; ++frame) {
        out[frame] = sane_or_zero(interleaved_[frame * channels_ + channel]);
      }
    }
    pending_ = samples_.block(frames);
  }

  double seconds() const {
    return static_cast<double>(position_) / static_cast<double>(description_.sample_rate_hz);
  }

  VirtualFile file_;
  Reporter reporter_;
  std::unique_ptr<SNDFILE, decltype(&sf_close)> sound_{nullptr, sf_close};
  std::size_t channels_ = 0;
  std::size_t piece_frames_ = 0;
  std::vector<float> interleaved_;
  Samples samples_;
  Block pending_;
  std::int64_t position_ = 0;
  std::int64_t damaged_until_ = 0;
  int container_ = 0;
  bool worn_out_ = false;
  bool cut_short_ = false;
  bool at_end_ = false;
};

/// The four letters that name a CAF file's codec.
std::string caf_codec(ByteSource& source) {
  const Bytes head = source.read_up_to(0, 32);
  return head.size() == 32 && as_text(head).starts_with("caff")
             ? std::string(as_text(head).substr(28))
             : "";
}

std::unique_ptr<Reader> open_caf_with_libav(const std::shared_ptr<ByteSource>& source,
                                            const ReadOptions& options) {
  auto reader = open_with_libav({source, {"caf", "CAF"}}, options);
  Part& part = reader->amend_description().parts.front();
  // The codec has put loudspeakers in WAVE order, whatever the chan chunk says.
  const Labels own = read_caf_chunks(*source, part.to_channels.rows).labels;
  if (own.convention || !own.clues.names.empty()) part.labels = own;
  return reader;
}

}  // namespace

bool libsndfile_knows(ByteView head) {
  VirtualFile file{open_memory(head)};
  SF_INFO info{};
  const std::lock_guard lock(libsndfile_error_mutex());
  const std::unique_ptr<SNDFILE, decltype(&sf_close)> sound(file.open(info), sf_close);
  return sound || sf_error(nullptr) != SF_ERR_UNRECOGNISED_FORMAT;
}

std::unique_ptr<Reader> open_with_libsndfile(const std::shared_ptr<ByteSource>& source,
                                             const ReadOptions& options) {
  try {
    return std::make_unique<SoundFileReader>(source, options);
  } catch (const FileError&) {
    // libsndfile reads ALAC only as Apple lays it out, and no AAC.
    if (const std::string codec = caf_codec(*source); codec != "alac" && codec != "aac ") throw;
  }
  return open_caf_with_libav(source, options);
}

}  // namespace periphon::codecs
