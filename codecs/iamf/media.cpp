#include "iamf/media.hpp"

#include <utility>

#include "iamf/parameter_follower.hpp"
#include "iamf/substream_decoders.hpp"

namespace periphon::codecs::iamf {
namespace {

constexpr std::int64_t max_unit_frames = 1 << 20;

std::int64_t decoded_frames(Decoder& decoder, ByteView unit) {
  const std::size_t frames = decoder.decode(unit).value_or(Block{}).frames;
  decoder.reset();
  return static_cast<std::int64_t>(frames);
}

/// What the first unit holds, since real files declare a wrong size.
std::int64_t unit_frames_of(const PlayedMix& mix, Decoder& decoder, ByteView first_unit,
                            const Reporter& reporter) {
  const std::int64_t declared = mix.codec().frame_size;
  const std::int64_t found = decoded_frames(decoder, first_unit);
  if (found > declared)
    reporter.damage(fmt::format("it declares frames of {} samples, and has {}", declared, found),
                    "played as they are", NoticeKind::value_assumed);
  const std::int64_t frames = found > 0 ? found : declared;
  if (frames == 0) fail_malformed("it declares frames of 0 samples");
  if (frames > max_unit_frames)
    fail("its frames have {} samples, and the limit is {}; encode it again", frames,
         max_unit_frames);
  return frames;
}

/// By the last unit's trim. Without one, that unit or its duration may still be short.
std::int64_t end_of(EvenUnits& units, std::int64_t stated_end, Decoder& decoder,
                    const PlayedMix& mix) {
  constexpr int most_units_after = 8;
  units.seek(stated_end - 1);
  std::optional<std::int64_t> end;
  for (int count = 0; count < most_units_after; ++count) {
    const auto unit = units.next();
    if (!unit) return end.value_or(stated_end);
    const std::int64_t found = decoded_frames(decoder, unit->bytes);
    const std::int64_t trim = first_frame_in(unit->bytes, mix).end_trim_frames;
    // A trim counts from the end of a whole frame, even where the frame is short.
    end = unit->start + std::min(found > 0 ? found : unit->frames,
                                 std::max<std::int64_t>(0, unit->frames - trim));
    if (trim == 0) end = std::min(*end, stated_end);
  }
  return stated_end;
}

Descriptors read_configuration(ByteView configuration) {
  ObuFields fields(configuration, "its iacb box");
  if (const unsigned version = fields.u8(); version != 1)
    fail_later_version(fmt::format("version {} of the iacb box", version));
  return read_descriptors(fields.bytes(fields.leb128()));
}

}  // namespace

Media open_media(const PlayedMix& mix, ByteView first_unit, const OpenUnits& open_units,
                 const ReadOptions& options) {
  const std::size_t rate_hz = make_substream_decoder(mix.codec(), 1)->sample_rate_hz();
  const auto state = std::make_shared<MixState>(MixState{mix, rate_hz});
  Media media;
  media.decoder = make_unit_decoder(state, options.for_each);
  const std::int64_t unit_frames =
      unit_frames_of(mix, *media.decoder, first_unit, options.reporter);
  Units contained = open_units(rate_hz, unit_frames);
  auto units = std::make_unique<EvenUnits>(std::move(contained.packets), unit_frames, mix);
  media.start_trim_frames = units->start_trim_frames();
  media.first_played_frame =
      media.start_trim_frames > 0 ? media.start_trim_frames : pre_skip_frames(mix.codec());
  if (contained.frames)
    media.end_frame = end_of(*units, *contained.frames + units->lag_frames(), *media.decoder, mix);
  media.packets = follow_parameters(std::move(units), state, media.end_frame, options.reporter);
  media.levels = mix.levels;
  media.tags = mix.tags;
  media.mixes = mix.summaries;
  return media;
}

Media open_samples(ByteView configuration, ByteView first_unit, const OpenUnits& open_units,
                   const ReadOptions& options) {
  return open_media(choose_mix(read_configuration(configuration), options), first_unit, open_units,
                    options);
}

Part describe_samples(ByteView configuration) {
  return choose_mix(read_configuration(configuration), {}).part;
}

}  // namespace periphon::codecs::iamf
