#include "iamf/media.hpp"

#include <utility>

#include "iamf/substream_decoders.hpp"
#include "iamf/unit_decoder.hpp"

namespace periphon::codecs::iamf {
namespace {

constexpr std::int64_t max_unit_frames = 1 << 20;
/// The first units are kept, to find the start trim and any durations that a muxer shortened.
constexpr std::size_t least_head_units = 4;
constexpr std::size_t max_head_bytes = 64 << 20;
constexpr std::size_t max_head_units = 4096;
constexpr std::int64_t checkpoint_seconds = 5;
constexpr std::size_t max_checkpoints = 4096;

ObuHeader first_frame_in(ByteView unit, const PlayedMix& mix) {
  std::optional<ObuHeader> found;
  for_each_obu(unit, [&](const ObuHeader& header, ByteView /*payload*/) {
    if (!found && header.is_frame() && header.substream_id == mix.substreams.front().id)
      found = header;
  });
  return found.value_or(ObuHeader{});
}

/// A container's packets, each at a whole number of units from the start.
class EvenUnits final : public PacketSource {
 public:
  EvenUnits(std::unique_ptr<PacketSource> packets, std::int64_t unit_frames, const PlayedMix& mix)
      : packets_(std::move(packets)), unit_frames_(unit_frames) {
    bool all_trimmed = true;
    for (std::size_t bytes = 0; (head_.size() < least_head_units || all_trimmed) &&
                                head_.size() < max_head_units && bytes < max_head_bytes;) {
      const auto packet = packets_->next();
      if (!packet) break;
      const std::int64_t trim = first_frame_in(packet->bytes, mix).start_trim_frames;
      if (all_trimmed) start_trim_frames_ += std::min(trim, unit_frames);
      all_trimmed = all_trimmed && trim >= unit_frames;
      lag_frames_ = std::max<std::int64_t>(0, head_end() - packet->start);
      bytes += head_.emplace_back(packet->bytes.begin(), packet->bytes.end()).size();
    }
  }

  std::int64_t start_trim_frames() const { return start_trim_frames_; }
  /// How far the container's times are behind.
  std::int64_t lag_frames() const { return lag_frames_; }
  bool is_live() const override { return packets_->is_live(); }

  std::optional<Packet> next() override {
    if (next_in_head_ < head_.size()) {
      const std::int64_t start = static_cast<std::int64_t>(next_in_head_) * unit_frames_;
      return Packet{.bytes = head_[next_in_head_++], .start = start, .frames = unit_frames_};
    }
    for (bool sought = std::exchange(sought_, false); auto packet = packets_->next();) {
      past_head_ = true;
      packet->start =
          (packet->start + lag_frames_ + unit_frames_ / 2) / unit_frames_ * unit_frames_;
      packet->frames = unit_frames_;
      if (!sought || packet->start >= head_end()) return packet;
    }
    return std::nullopt;
  }

  void seek(std::int64_t frame) override {
    next_in_head_ =
        static_cast<std::size_t>(std::clamp<std::int64_t>(frame, 0, head_end()) / unit_frames_);
    if (frame <= head_end() && !past_head_) return;
    packets_->seek(std::max(frame, head_end()) - lag_frames_);
    past_head_ = sought_ = true;
  }

 private:
  std::int64_t head_end() const { return std::ssize(head_) * unit_frames_; }

  std::unique_ptr<PacketSource> packets_;
  std::int64_t unit_frames_;
  std::vector<Bytes> head_;
  std::size_t next_in_head_ = 0;
  std::int64_t start_trim_frames_ = 0;
  std::int64_t lag_frames_ = 0;
  bool past_head_ = false;
  bool sought_ = false;
};

/// Keeps the parameters in step with the units. They have memory, so a seek reads the blocks on
/// the way, from the nearest checkpoint that an earlier seek left.
class ParameterFollower final : public PacketSource {
 public:
  ParameterFollower(std::unique_ptr<EvenUnits> units, std::shared_ptr<MixState> state,
                    std::optional<std::int64_t> end_frame, Reporter reporter)
      : units_(std::move(units)),
        state_(std::move(state)),
        end_frame_(end_frame),
        reporter_(std::move(reporter)),
        checkpoints_{{0, state_->parameters}} {
    // A parameter's blocks cover the whole sequence, so the first unit shows whether there are any.
    MixParameters first = state_->parameters;
    units_->seek(0);
    if (const auto unit = units_->next()) first.take_unit(state_->mix, unit->bytes, 0, {});
    has_blocks_ = first.has_blocks;
    units_->seek(0);
  }

  bool is_live() const override { return units_->is_live(); }

  std::optional<Packet> next() override {
    auto unit = held_ ? std::exchange(held_, std::nullopt) : units_->next();
    if (!unit) return std::nullopt;
    state_->parameters.take_unit(state_->mix, unit->bytes, unit->start, reporter_);
    has_blocks_ = has_blocks_ || state_->parameters.has_blocks;
    const ObuHeader frame = first_frame_in(unit->bytes, state_->mix);
    if (!end_frame_) unit->padding_frames = frame.end_trim_frames;
    if ((frame.start_trim_frames > 0 && unit->start > units_->start_trim_frames()) ||
        (frame.end_trim_frames > 0 && end_frame_ && unit->start + unit->frames < *end_frame_))
      reporter_.notice(NoticeKind::metadata_ignored,
                       "it has a trim in the middle, which IAMF forbids; those samples are played");
    return unit;
  }

  void seek(std::int64_t frame) override {
    if (is_live()) return;  // It only goes forward, and the Track drops what it does not want.
    held_.reset();
    const Checkpoint& from =
        *(std::ranges::upper_bound(checkpoints_.begin() + 1, checkpoints_.end(), frame, {},
                                   &Checkpoint::frame) -
          1);
    state_->parameters = from.parameters;
    units_->seek(has_blocks_ ? from.frame : frame);
    if (!has_blocks_) return;
    const auto spacing = checkpoint_seconds * static_cast<std::int64_t>(state_->sample_rate_hz);
    for (held_ = units_->next(); held_ && held_->start + held_->frames <= frame;
         held_ = units_->next()) {
      if (held_->start >= checkpoints_.back().frame + spacing &&
          checkpoints_.size() < max_checkpoints)
        checkpoints_.push_back({held_->start, state_->parameters});
      state_->parameters.take_unit(state_->mix, held_->bytes, held_->start, {});
    }
  }

 private:
  struct Checkpoint {
    std::int64_t frame;  ///< Of the unit that comes next.
    MixParameters parameters;
  };

  std::unique_ptr<EvenUnits> units_;
  std::shared_ptr<MixState> state_;
  std::optional<std::int64_t> end_frame_;
  Reporter reporter_;
  std::vector<Checkpoint> checkpoints_;
  std::optional<Packet> held_;
  bool has_blocks_ = false;
};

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
  media.pre_skip_frames = pre_skip_frames(mix.codec());
  if (contained.frames)
    media.end_frame = end_of(*units, *contained.frames + units->lag_frames(), *media.decoder, mix);
  media.packets = std::make_unique<ParameterFollower>(std::move(units), state, media.end_frame,
                                                      options.reporter);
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
