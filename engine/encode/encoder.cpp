#include "periphon/encoder.hpp"

#include <algorithm>
#include <cctype>

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "base/thread_pool.hpp"
#include "codecs/left_out.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/opus_writer.hpp"
#include "encode/container.hpp"
#include "encode/heard_loudness.hpp"
#include "periphon/paths.hpp"
#include "render/beams.hpp"

namespace periphon {
namespace {

constexpr double default_channel_kbps = 64;
constexpr double min_channel_kbps = 6;
constexpr double max_channel_kbps = 256;

codecs::Tags checked_tags(const codecs::Tags& given) {
  codecs::Tags tags;
  for (const auto& [name, value] : given) {
    if (name.empty() || std::any_of(name.begin(), name.end(),
                                    [](char c) { return c < ' ' || c > '}' || c == '='; })) {
      throw UsageError(
          fmt::format("\"{}\" cannot name a tag; use plain ASCII, as in TITLE=Forest", name));
    }
    const std::string upper = codecs::upper_case(name);
    if (upper == "R128_TRACK_GAIN" || upper == "R128_ALBUM_GAIN") {
      if (std::ranges::count(tags, upper, &codecs::Tags::value_type::first) > 0)
        throw UsageError(fmt::format("the tag {} is given twice; give it once", upper));
      if (!codecs::is_r128_gain(value))
        throw UsageError(
            fmt::format("\"{}\" is not a valid {}; give a whole number of 256ths of a dB, from "
                        "-32768 to 32767, such as -512 for -2 dB",
                        value, upper));
    }
    tags.emplace_back(upper, value);
  }
  if (std::none_of(tags.begin(), tags.end(),
                   [](const auto& tag) { return tag.first == "ENCODER"; })) {
    tags.emplace_back("ENCODER", "Periphon " PERIPHON_VERSION);
  }
  return tags;
}

codecs::OpusFileSetup checked_setup(const std::filesystem::path& output, const FieldFormat& format,
                                    const EncodeOptions& options) {
  if (format.sample_rate_hz != codecs::opus_rate_hz)
    throw UsageError("Opus is written at 48000 Hz; resample first, or use encode_file");
  if (options.source_rate_hz > codecs::max_sample_rate_hz)
    throw UsageError(fmt::format("a source's rate of {} Hz is out of range; give at most {}",
                                 options.source_rate_hz.value_or(0), codecs::max_sample_rate_hz));
  const codecs::OpusContainer container = engine::container_for(output, options.container);
  if (container == codecs::OpusContainer::iamf && format.order > codecs::max_iamf_order) {
    throw UsageError(codecs::advise("IAMF holds order {} at most, not {}; lower it with --order",
                                    codecs::max_iamf_order, format.order));
  }
  if (format.order > codecs::max_opus_order) {
    throw UsageError(codecs::advise("Opus holds order {} at most, not {}; lower it with --order",
                                    codecs::max_opus_order, format.order));
  }
  const auto channels = static_cast<double>(format.channels());
  const double kbps = options.bitrate_kbps.value_or(default_channel_kbps * channels);
  if (!(kbps >= min_channel_kbps * channels && kbps <= max_channel_kbps * channels)) {
    throw UsageError(
        fmt::format("{} kbit/s is out of range for {} channels; give the total, from {} to {}",
                    kbps, channels, min_channel_kbps * channels, max_channel_kbps * channels));
  }

  if (options.sand_track && (container != codecs::OpusContainer::mp4 || !format.head_locked)) {
    throw UsageError(
        "a SAND track needs an MP4 file and head-locked stereo; give both, or leave it out");
  }
  return {{format.order, format.head_locked},
          std::nullopt,
          1000 * kbps,
          container,
          options.sand_track,
          checked_tags(options.tags),
          {},
          options.source_rate_hz.value_or(format.sample_rate_hz)};
}

}  // namespace

struct Encoder::State {
  /// The caller measures the loudness while the helpers start on the streams.
  void encode_gathered() {
    const render::Planes plain = in.planes().frame_range(0, std::exchange(gathered_frames, 0));
    const render::Planes out = to_beams ? coded.planes().frame_range(0, plain.frames) : plain;
    if (to_beams) {
      const std::size_t field = to_beams->outputs();
      to_beams->process(plain.channel_range(0, field), out);
      copy(plain.channel_range(field, plain.channels - field),
           out.channel_range(field, plain.channels - field));
    }
    pool.overlap(
        [&] {
          engine::naming_file<OutputError>(name, [&] { writer->write(engine::to_block(out)); });
        },
        [&] {
          if (loudness) loudness->add(plain);
          if (stereo_loudness) stereo_loudness->add(plain);
        });
  }

  std::string name;
  engine::ThreadPool pool;
  std::unique_ptr<codecs::OpusWriter> writer;
  std::optional<render::Mixer> to_beams;
  render::Buffer in;
  std::size_t gathered_frames = 0;
  render::Buffer coded;
  std::optional<engine::HeardLoudness> loudness;
  std::optional<engine::HeardLoudness> stereo_loudness;
};

Encoder::Encoder(const std::filesystem::path& output, const FieldFormat& format,
                 const EncodeOptions& options)
    : state_(std::make_unique<State>()) {
  codecs::OpusFileSetup setup = checked_setup(output, format, options);
  engine::check_threads(options.threads);
  const bool iamf = setup.container == codecs::OpusContainer::iamf;
  // FFmpeg returns IAMF's substreams without their matrix, so only mono mode is of use there.
  const unsigned family =
      options.family.value_or(!iamf && format.order <= codecs::max_standard_family3_order ? 3 : 2);
  if (family != 2 && family != 3)
    throw UsageError(fmt::format("family {} is not ambisonic; use 2 or 3", family));
  if (family == 3 && format.order > codecs::max_family3_order) {
    throw UsageError(
        fmt::format("family 3's matrix does not fit its header above order {}; use family 2",
                    codecs::max_family3_order));
  }
  const std::size_t field = setup.shape.field_channels();
  if (family == 3) {
    const render::Kernels& kernels = engine::kernels();
    render::BeamMatrices beams = render::beam_matrices(format.order);
    state_->to_beams.emplace(field, field, std::move(beams.to_beams), kernels);
    setup.demixing.emplace(field, field).gains = std::move(beams.to_field);
  }
  state_->name = path_to_utf8(output);
  const auto notices = engine::NoticeSink(options.on_notice).about(state_->name);
#ifdef PERIPHON_WITH_EBUR128
  state_->loudness.emplace(format, Target::binaural, options.cache_folder);
  if (iamf) state_->stereo_loudness.emplace(format, Target::loudspeakers, options.cache_folder);
#else
  notices.say(
      NoticeCode::loudness_not_reached,
      codecs::needs_library("gets no loudness tag, since measuring", codecs::ebur128_library));
#endif
  state_->in = render::Buffer(format.channels(), codecs::opus_batch_frames);
  if (state_->to_beams) state_->coded = state_->in;
  state_->pool.start(std::min<std::size_t>(
      options.threads > 0 ? options.threads : engine::usable_cores(), format.channels()));
  setup.for_each = [&pool = state_->pool](std::size_t count, const auto& job) {
    pool.for_each(count, job);
  };
  state_->writer = engine::naming_file<OutputError>(
      state_->name, [&] { return codecs::open_opus_writer(output, setup); });
  if (family == 3 && format.order > codecs::max_standard_family3_order)
    notices.say(NoticeCode::poorly_supported,
                codecs::advise("RFC 8486 allows family 3 only below order 12, so other players may "
                               "refuse it; use --family 2"));
  if (setup.sand_track) {
    notices.say(NoticeCode::poorly_supported,
                "FFmpeg refuses files with a SAND track; leave the head-locked stereo in the "
                "field's track for other tools");
  } else if (iamf && std::ranges::any_of(setup.tags, [](const auto& tag) {
               return tag.first != "TITLE" && tag.first != "ENCODER";
             })) {
    notices.say(NoticeCode::metadata_ignored,
                "IAMF keeps only the TITLE tag, as its mix's label; the others are left out");
  } else if (setup.container == codecs::OpusContainer::mp4 && family == 3) {
    notices.say(
        NoticeCode::poorly_supported,
        codecs::advise("no standard covers family 3 in MP4; use --family 2 for other players"));
  }
}

Encoder::~Encoder() = default;

void Encoder::write(const float* const* channels, std::size_t frames) {
  State& state = *state_;
  if (!state.writer) throw UsageError(state.name + ": is finished; nothing more can be written");
  for (std::size_t done = 0; done < frames;) {
    const std::size_t count = std::min(state.in.frames() - state.gathered_frames, frames - done);
    for (std::size_t channel = 0; channel < state.in.channels(); ++channel)
      engine::kernels().copy_finite(channels[channel] + done,
                                    state.in[channel] + state.gathered_frames, count);
    done += count;
    state.gathered_frames += count;
    if (state.gathered_frames == state.in.frames()) state.encode_gathered();
  }
}

void Encoder::finish() {
  if (state_->writer) state_->encode_gathered();
  if (const auto writer = std::move(state_->writer))
    engine::naming_file<OutputError>(state_->name, [&] {
      const auto result = [iamf = state_->stereo_loudness.has_value()](
                              std::optional<engine::HeardLoudness>& heard) {
        return !heard ? std::nullopt : iamf ? heard->compulsory_result() : heard->result();
      };
      writer->finish({result(state_->loudness), result(state_->stereo_loudness)});
    });
}

}  // namespace periphon
