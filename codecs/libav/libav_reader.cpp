#include "libav/libav_reader.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "channels/track_choice.hpp"
#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "libav/libav_decoder.hpp"
#include "libav/libav_packets.hpp"
#include "opus/opus_decoder.hpp"
#include "pcm/chunks.hpp"
#include "pcm/flac_blocks.hpp"
#include "track/edits.hpp"
#include "track/stream_reader.hpp"

namespace periphon::codecs {
namespace {

ByteView configuration_of(const AVCodecParameters& codec) {
  return {codec.extradata, static_cast<std::size_t>(codec.extradata_size)};
}

std::string codec_title(const AVCodecParameters& codec) {
  static const std::map<AVCodecID, std::string> titles{{AV_CODEC_ID_AC3, "AC-3"},
                                                       {AV_CODEC_ID_EAC3, "E-AC-3"},
                                                       {AV_CODEC_ID_VORBIS, "Vorbis"},
                                                       {AV_CODEC_ID_SPEEX, "Speex"},
                                                       {AV_CODEC_ID_WAVPACK, "WavPack"},
                                                       {AV_CODEC_ID_TRUEHD, "TrueHD"},
                                                       {AV_CODEC_ID_NONE, "an unknown codec"}};
  if (const auto found = titles.find(codec.codec_id); found != titles.end()) return found->second;
  const std::string name = upper_case(libav().avcodec_get_name(codec.codec_id));
  return name.starts_with("PCM_") ? "PCM " + name.substr(4) : name;
}

TrackSummary summarise_stream(const AVStream& stream, std::size_t number) {
  const AVCodecParameters& codec = *stream.codecpar;
  if (codec.codec_id == AV_CODEC_ID_OPUS) return summarise_opus(configuration_of(codec), number);
  TrackSummary summary{number, codec_title(codec),
                       static_cast<std::size_t>(channels_in(codec).count),
                       channels_in(codec).ambisonic ? "ambisonic" : ""};
  summary.decodable = libav().avcodec_find_decoder(codec.codec_id) != nullptr;
  return summary;
}

void add_tags(const AVDictionary* metadata, Tags& tags) {
  const AVDictionaryEntry* entry = nullptr;
  while ((entry = libav().av_dict_get(metadata, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr)
    tags.emplace_back(upper_case(printable(entry->key)), entry->value);
}

/// Packets before time 0 are priming, unless they are far before it, where a clock has wrapped.
double earliest_seconds(const LibavInput& input) {
  double earliest = HUGE_VAL;
  for (const AVStream* stream : input.streams()) {
    const AVMediaType type = stream->codecpar->codec_type;
    if ((type == AVMEDIA_TYPE_AUDIO || type == AVMEDIA_TYPE_VIDEO) &&
        stream->start_time != AV_NOPTS_VALUE)
      earliest =
          std::min(earliest, static_cast<double>(stream->start_time) * av_q2d(stream->time_base));
  }
  return earliest < 0 && earliest > -0.2 ? 0 : earliest;
}

/// What we need of a stream, copied, since the input is opened again to rewind it.
struct StreamFacts {
  LibavSetup setup;
  std::optional<OpusHead> opus;
  std::int64_t priming_frames = 0;
  std::optional<Labels> labels;
};

StreamFacts facts_of(const AVCodecParameters& codec, const Tags& tags) {
  const AVCodec* decoder = libav().avcodec_find_decoder(codec.codec_id);
  if (decoder == nullptr) fail_undecodable(codec_title(codec));
  const ByteView configuration = configuration_of(codec);
  const auto channels = static_cast<std::size_t>(channels_in(codec).count);
  if (channels > 0) check_audio_format(channels, static_cast<std::uint64_t>(codec.sample_rate));
  StreamFacts facts{{decoder->name,
                     codec_title(codec),
                     Bytes(configuration.begin(), configuration.end()),
                     {},
                     static_cast<std::size_t>(codec.sample_rate),
                     channels_in(codec).count,
                     codec.bits_per_coded_sample,
                     codec.block_align},
                    std::nullopt,
                    std::max(0, codec.initial_padding),
                    std::nullopt};
  if (codec.codec_id == AV_CODEC_ID_OPUS) {
    facts.opus = parse_opus_head(configuration);
    facts.priming_frames = facts.opus->pre_skip_frames;
  } else if (channels_in(codec).ambisonic) {
    facts.labels = ambisonic_labels(Convention::ambix, "its SA3D box");
  } else if (codec.codec_id == AV_CODEC_ID_FLAC) {
    for (const auto& [name, value] : tags) {
      if (name == "WAVEFORMATEXTENSIBLE_CHANNEL_MASK")
        facts.labels = flac_labels(fmt::format("{}={}", name, value), channels);
    }
  }
  return facts;
}

struct Start {
  std::int64_t delay_frames = 0;
  std::int64_t skip_frames = 0;
};

Start start_of(const LibavPackets& packets, std::int64_t priming_frames, double zero_seconds,
               double tick_seconds, double rate_hz) {
  Start start{0, std::max(priming_frames, packets.leading_padding_frames())};
  if (!std::isfinite(zero_seconds)) return start;
  if (const double early = zero_seconds - packets.origin_seconds();
      start.skip_frames == 0 && early > 1.5 * tick_seconds && early < 0.2)
    start.skip_frames = std::llround(early * rate_hz);
  // By the first packet's own time, which for Vorbis is a little before its first sound.
  const double late =
      packets.first_seconds() + static_cast<double>(start.skip_frames) / rate_hz - zero_seconds;
  if (late > std::max(1.5 * tick_seconds, 1 / rate_hz))
    start.delay_frames = std::llround(late * rate_hz);
  return start;
}

}  // namespace

std::unique_ptr<Reader> open_with_libav(const LibavRequest& request, const ReadOptions& options) {
  auto input = std::make_unique<LibavInput>(request);
  Description description;
  description.container = request.container.name;
  std::vector<const AVStream*> audio;
  for (const AVStream* stream : input->streams()) {
    if (stream->codecpar->codec_type != AVMEDIA_TYPE_AUDIO) continue;
    audio.push_back(stream);
    description.tracks.push_back(summarise_stream(*stream, audio.size()));
  }
  const std::size_t chosen = choose_track(description.tracks, options.track);
  if (audio[chosen]->codecpar->sample_rate == 0 && !request.look_far) {
    LibavRequest again = request;
    again.look_far = true;
    return open_with_libav(again, options);
  }
  add_tags(input->context().metadata, description.tags);
  add_tags(audio[chosen]->metadata, description.tags);
  StreamFacts facts = facts_of(*audio[chosen]->codecpar, description.tags);
  const double zero_seconds = request.zero_seconds.value_or(earliest_seconds(*input));
  const double tick_seconds = av_q2d(audio[chosen]->time_base);
  const int stream = audio[chosen]->index;
  auto packets = std::make_unique<LibavPackets>(std::move(input), stream, options.reporter);
  facts.setup.first_packet = packets->first_packet();
  auto decoder = facts.opus ? make_opus_decoder(*facts.opus, options.for_each)
                            : make_libav_decoder(facts.setup);
  packets->measure(*decoder);

  const std::size_t rate_hz = decoder->sample_rate_hz();
  const auto [delay, skip] = start_of(*packets, facts.priming_frames, zero_seconds, tick_seconds,
                                      static_cast<double>(rate_hz));
  description.seekable = !packets->is_live();
  if (description.seekable && packets->end_frame() <= skip)
    fail_malformed("it ends before its first audio");
  packets->set_shift(delay - skip);
  Part& part = description.parts.emplace_back(decoder->part());
  if (facts.labels) {
    facts.labels->low_passed_channel = part.labels.low_passed_channel;
    part.labels = *facts.labels;
  }
  description.tracks[chosen].played = true;
  description.tracks[chosen].channels = part.to_channels.rows;
  description.sample_rate_hz = rate_hz;
  if (description.seekable) description.frames = delay + packets->end_frame() - skip;
  auto track = delayed_and_trimmed(std::make_unique<Track>(std::move(packets), std::move(decoder),
                                                           options.reporter, delay - skip),
                                   part.to_channels.columns, rate_hz, delay, skip);
  return std::make_unique<StreamReader>(std::move(description), std::move(track));
}

}  // namespace periphon::codecs
