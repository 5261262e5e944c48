#include "periphon/player.hpp"

#include "base/cancellation.hpp"
#include "base/frames.hpp"
#include "design/background_optimiser.hpp"
#include "device/device_stream.hpp"
#include "scene/live_scene.hpp"
#include "tracking/pose_log.hpp"
#include "transport/decode_thread.hpp"
#include "transport/playhead.hpp"

namespace periphon {

namespace {

class PlayheadFeed final : public engine::DeviceFeed {
 public:
  PlayheadFeed(std::shared_ptr<engine::Playhead> playhead, std::uint32_t channel_mask)
      : playhead_(std::move(playhead)), channel_mask_(channel_mask) {}

  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING override {
    return playhead_->sample_rate_hz();
  }
  std::size_t channels() const PERIPHON_NONBLOCKING override { return playhead_->channels(); }
  std::uint32_t channel_mask() const override { return channel_mask_; }
  void pull(engine::HostAudio<float> out, std::size_t frames, double output_latency_seconds)
      PERIPHON_NONBLOCKING override {
    playhead_->pull(out, frames, output_latency_seconds);
  }
  void resume_gently() PERIPHON_NONBLOCKING override { playhead_->resume_gently(); }

 private:
  std::shared_ptr<engine::Playhead> playhead_;
  std::uint32_t channel_mask_;
};

}  // namespace

struct Player::State {
  State(const Input& first, const PlayerOptions& given)
      : options(given), notices(given.on_notice), playlist(given, notices) {
    engine::check_options(options);
    if (options.offline && options.device)
      throw UsageError("a device cannot wait for the decoder; turn offline off");
    auto source = playlist.open(first);
    std::size_t rate_hz =
        options.sample_rate_hz != 0 ? options.sample_rate_hz : source->sample_rate_hz();
    const double start_seconds =
        engine::seconds_in(source->start_frame(), source->sample_rate_hz());
    if (options.device) {
      device = std::make_unique<engine::DeviceStream>(*options.device, notices, options.keep_going);
      rate_hz = device->choose_rate(rate_hz);
    }
    transport =
        std::make_shared<engine::TransportState>(factory_for(options.hrtf, rate_hz), options);
    const std::uint32_t own_mask =
        options.levels.downmix.value_or(0) == 0 ? source->channel_mask() : 0;
    const std::uint32_t mask =
        options.target == Target::decoded ? own_mask : parts().factory()->channel_mask();
    playlist.add(first, std::move(source), parts());
    decoder = std::make_unique<engine::DecodeThread>(transport, playlist);
    playhead = std::make_shared<engine::Playhead>(
        transport,
        engine::Pipeline::Setup{.sample_rate_hz = rate_hz,
                                .block_frames = options.block_frames,
                                .output = {.channels = playlist.output_channels(),
                                           .limit = options.limit || options.device,
                                           .meter_peaks = true},
                                .planned_head = options.head,
                                .planned_start_seconds = start_seconds},
        options.sound_map, [this] { decoder->nudge(); });
    for (; !transport->decoder_has_caught_up(); decoder->nudge())
      engine::throw_if_cancelled(options.keep_going);
    decoder->throw_if_failed();
    if (transport->pose_log)
      log = std::make_unique<engine::PoseLog>(options.head_log, transport->pose_log);
    if (device) device->start(feed = std::make_shared<PlayheadFeed>(playhead, mask));
    optimiser =
        std::make_unique<engine::BackgroundOptimiser>([this] { parts().renew_filters(); }, notices);
    optimiser->work_for(parts().factory());
  }

  engine::PartRegistry& parts() const { return transport->graph.parts(); }

  std::shared_ptr<engine::RendererFactory> factory_for(const Hrtf& hrtf,
                                                       std::size_t sample_rate_hz) const {
    RenderOptions with_hrtf = static_cast<const RenderOptions&>(options);
    with_hrtf.hrtf = hrtf;
    return std::make_shared<engine::RendererFactory>(with_hrtf, sample_rate_hz, notices,
                                                     !options.offline);
  }

  void pull(engine::HostAudio<float> out, std::size_t frames, double output_latency_seconds) const
      PERIPHON_NONBLOCKING {
    if (options.device) {
      out.write_silence(playhead->channels(), frames);
    } else {
      playhead->pull(out, frames, output_latency_seconds);
    }
  }

  const PlayerOptions options;
  const engine::NoticeSink notices;
  engine::Playlist playlist;
  std::shared_ptr<engine::TransportState> transport;
  /// These keep a new item from missing a new HRTF set or new levels. Whoever adds one takes both.
  std::mutex hrtf_mutex;
  std::mutex levels_mutex;
  std::unique_ptr<engine::DecodeThread> decoder;
  std::shared_ptr<engine::Playhead> playhead;
  std::unique_ptr<engine::BackgroundOptimiser> optimiser;
  std::unique_ptr<engine::PoseLog> log;
  std::shared_ptr<engine::DeviceFeed> feed;
  std::unique_ptr<engine::DeviceStream> device;
};

Player::Player(const Input& first, const PlayerOptions& options)
    : state_(std::make_unique<State>(first, options)) {}

Player::~Player() {
  try {
    close();
  } catch (const std::exception& error) {
    state_->notices.say(NoticeCode::output_failed, error.what());
  }
}

void Player::close() {
  const bool sounding = state_->playhead->sounding();
  pause();
  state_->playhead->set_muted(true);
  if (state_->device && sounding) state_->device->let_fade_out();
  state_->device.reset();
  if (const auto log = std::move(state_->log)) log->finish();
}

std::size_t Player::sample_rate_hz() const PERIPHON_NONBLOCKING {
  return state_->playhead->sample_rate_hz();
}
std::size_t Player::output_channels() const PERIPHON_NONBLOCKING {
  return state_->playhead->channels();
}
std::size_t Player::latency_frames() const PERIPHON_NONBLOCKING {
  return state_->playhead->latency_frames();
}

std::size_t Player::enqueue(const Input& input) {
  auto source = state_->playlist.open(input);
  const std::lock_guard hrtf_lock(state_->hrtf_mutex);
  // The slow part comes first, so that set_levels does not wait for it.
  state_->playlist.prepare_filters(*source, state_->parts());
  const std::lock_guard levels_lock(state_->levels_mutex);
  const std::size_t item = state_->playlist.add(input, std::move(source), state_->parts());
  state_->decoder->playlist_grew();
  state_->optimiser->work_for(state_->parts().factory());
  return item;
}

MediaInfo Player::info(std::size_t item) const { return state_->playlist.at(item).info; }

void Player::play() PERIPHON_NONBLOCKING {
  state_->playhead->set_muted(false);
  state_->transport->playing = true;
}

void Player::pause() PERIPHON_NONBLOCKING { state_->transport->playing = false; }
void Player::set_loop(bool loop) PERIPHON_NONBLOCKING {
  if (!state_->transport->loop.exchange(loop) && loop) ++state_->transport->requests;
}

void Player::seek(const Position& position) {
  const engine::Playlist::Item& item = state_->playlist.at(position.item);
  if (std::isnan(position.seconds)) throw UsageError("cannot seek to a time that is not a number");
  if (!item.seekable)
    throw UsageError(item.input.name + ": a pipe cannot seek; save it as a file first");
  const auto frame = static_cast<std::int64_t>(
      engine::frames_in(std::clamp(position.seconds, 0.0, 1e9), item.info.sample_rate_hz));
  state_->decoder->seek(
      {position.item, std::max(item.start_frame, std::min(frame, item.end_frame.value_or(frame)))});
}

void Player::seek(double seconds) { seek({position().item, seconds}); }

void Player::pull(float* const* channels, std::size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING {
  state_->pull({.planar = channels}, frames, output_latency_seconds);
}

void Player::pull_interleaved(float* samples, std::size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING {
  state_->pull({.interleaved = samples}, frames, output_latency_seconds);
}

Position Player::position() const PERIPHON_NONBLOCKING { return state_->playhead->position(); }

PlayerStatus Player::status() const PERIPHON_NONBLOCKING {
  PlayerStatus status = state_->playhead->status();
  if (state_->feed) status.device_underruns = state_->feed->underruns();
  if (state_->device && state_->device->lost()) status.state = PlayerStatus::State::failed;
  return status;
}

void Player::throw_if_failed() const {
  if (status().state != PlayerStatus::State::failed) return;
  if (state_->device && state_->device->lost()) throw DeviceError(state_->device->loss_message());
  state_->decoder->throw_if_failed();
}

SoundMap Player::sound_map(std::size_t width) const {
  if (state_->playhead->mapper() == nullptr)
    throw UsageError("this player keeps no sound map; set sound_map in its options");
  return state_->playhead->mapper()->map(width);
}

void Player::set_hrtf(const Hrtf& hrtf) {
  const auto factory = state_->factory_for(hrtf, sample_rate_hz());
  const std::lock_guard lock(state_->hrtf_mutex);
  for (std::size_t item = 0; item < state_->playlist.size(); ++item)
    factory->choose_layout(state_->playlist.at(item).content, state_->options.keep_going);
  state_->parts().set_factory(factory);
  state_->optimiser->work_for(factory);
}

void Player::set_levels(const Levels& levels) {
  const std::lock_guard lock(state_->levels_mutex);
  state_->playlist.apply_levels(levels, state_->parts());
  state_->parts().set_levels(levels);
}

SceneControls& Player::scene(std::size_t item) {
  const engine::Content& content = state_->playlist.at(item).content;
  if (!content.scene) throw UsageError(content.name + ": is not a scene, so it has no objects");
  return *content.scene;
}

engine::Controls& Player::controls() PERIPHON_NONBLOCKING { return state_->transport->controls; }

}  // namespace periphon
