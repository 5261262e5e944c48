#include "periphon/packet_decoder.hpp"

#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "base/host_audio.hpp"
#include "codecs/packet_queue.hpp"
#include "input/source.hpp"

namespace periphon {
namespace {

std::optional<double> checked_time(std::optional<double> seconds, const std::string& name) {
  if (seconds && !(std::abs(*seconds) <= 1e10))
    throw UsageError(fmt::format("{}: {} is not a time; give seconds, or none", name, *seconds));
  return seconds;
}

}  // namespace

class PacketDecoder::State {
 public:
  State(std::span<const std::uint8_t> header, const PacketOptions& options)
      : input(input_for(header, options)),
        source_(input, engine::NoticeSink(options.on_notice), {.never_waits = true}),
        info(source_.info()) {
    source_.place_speakers();
    const render::Layout layout{source_.layout().order.value_or(0),
                                source_.layout().head_locked_channels};
    source_.set_layout({layout});
    format = {static_cast<unsigned>(layout.order.value_or(0)), layout.head_locked_channels > 0,
              codecs::opus_rate_hz};
  }

  std::size_t read(engine::HostAudio<float> out, std::size_t max_frames) {
    if (input.packets->played)
      throw UsageError(
          input.name +
          ": is played by a Player, which takes its packets; use another decoder to read them");
    const std::lock_guard lock(reading);
    std::size_t done = 0;
    for (codecs::Block block;
         done < max_frames && (block = source_.read(max_frames - done)).frames > 0;
         done += block.frames)
      out.write(done, {block.data, block.stride, format.channels(), block.frames});
    return done;
  }

  std::optional<double> position_seconds() const {
    const std::lock_guard lock(reading);
    const auto frame = source_.host_frame();
    return frame ? std::optional(engine::seconds_in(*frame, codecs::opus_rate_hz)) : std::nullopt;
  }

  const Input input;

 private:
  static Input input_for(std::span<const std::uint8_t> header, const PacketOptions& options) {
    Input made(std::span<const std::uint8_t>{});
    made.name = options.name;
    made.format = options.format;
    made.channel_map = options.channel_map;
    made.strict = options.strict;
    made.packets = engine::naming_file<InputError>(
        options.name, [&] { return std::make_shared<codecs::PacketQueue>(header); });
    return made;
  }

  engine::Source source_;

 public:
  const MediaInfo info;
  FieldFormat format;
  mutable std::mutex reading;  ///< A flush waits for a read, which would take it for an error.
};

Input::Input(PacketDecoder& decoder) : Input(decoder.state_->input) {}

PacketDecoder::PacketDecoder(std::span<const std::uint8_t> header, const PacketOptions& options)
    : state_(std::make_unique<State>(header, options)) {}
PacketDecoder::~PacketDecoder() { end(); }

bool PacketDecoder::push(std::span<const std::uint8_t> packet, std::optional<double> seconds,
                         std::size_t trim_frames) {
  return state_->input.packets->push(
      packet, checked_time(seconds, state_->input.name),
      static_cast<std::int64_t>(std::min(trim_frames, codecs::opus_rate_hz)));
}

bool PacketDecoder::push_lost(std::size_t frames) {
  if (frames > codecs::opus_rate_hz)
    throw UsageError(state_->input.name +
                     ": a lost packet cannot be over a second long; give its frames, or 0");
  return state_->input.packets->push_lost(
      frames > 0 ? std::optional(static_cast<std::int64_t>(frames)) : std::nullopt);
}

void PacketDecoder::end() { state_->input.packets->end(); }

void PacketDecoder::flush(std::optional<double> resume_seconds) {
  const std::lock_guard lock(state_->reading);
  state_->input.packets->flush(checked_time(resume_seconds, state_->input.name));
}

double PacketDecoder::queued_seconds() const { return state_->input.packets->queued_seconds(); }
MediaInfo PacketDecoder::info() const { return state_->info; }
FieldFormat PacketDecoder::format() const { return state_->format; }
std::size_t PacketDecoder::read(float* const* channels, std::size_t max_frames) {
  return state_->read({.planar = channels}, max_frames);
}
std::size_t PacketDecoder::read_interleaved(float* samples, std::size_t max_frames) {
  return state_->read({.interleaved = samples}, max_frames);
}
std::optional<double> PacketDecoder::position_seconds() const { return state_->position_seconds(); }

}  // namespace periphon
