#include "periphon/player.hpp"

#include "base/frames.hpp"
#include "design/background_optimiser.hpp"
#include "device/device_stream.hpp"
#include "scene/live_scene.hpp"
#include "tracking/pose_log.hpp"
#include "transport/decode_thread.hpp"
#include "transport/playhead.hpp"

namespace periphon {

struct Player::State {
  State(const Input& first, const PlayerOptions& given) : options(given), playlist(given) {
    engine::check_options(options);
    if (options.offline && options.device)
      throw UsageError("a device cannot wait for the decoder; turn offline off");
    auto source = playlist.open(first);
    std::size_t rate_hz =
        options.sample_rate_hz != 0 ? options.sample_rate_hz : source->sample_rate_hz();
    const double start_seconds =
        engine::seconds_in(source->start_frame(), source->sample_rate_hz());
    if (options.device) {
      device = std::make_unique<engine::DeviceStream>(*options.device, options.on_notice);
      rate_hz = device->choose_rate(rate_hz);
    }
    auto factory = std::make_shared<engine::RendererFactory>(options, rate_hz, !options.offline);
    playlist.add(first, std::move(source), *factory);
    const auto renderer = factory->make(playlist.at(0).content);
    feeder = std::make_unique<engine::DecodeThread>(transport, playlist, std::move(factory));
    playout = std::make_shared<engine::Playhead>(
        transport, options,
        engine::Playhead::Setup{rate_hz, renderer->output_channels(), renderer->latency_frames(),
                                start_seconds},
        [this] { feeder->nudge(); });
    while (!transport->decoder_has_caught_up()) feeder->nudge();
    feeder->throw_if_failed();
    if (!options.head_log.empty())
      log = std::make_unique<engine::PoseLog>(options.head_log, transport);
    if (device) device->start(playout);
    refiner = std::make_unique<engine::BackgroundOptimiser>(*feeder, options.on_notice);
  }

  void pull(engine::HostAudio<float> out, std::size_t frames,
            double output_latency_seconds) const noexcept {
    if (options.device) {
      out.write_silence(playout->channels(), frames);
    } else {
      playout->pull(out, frames, output_latency_seconds);
    }
  }

  const PlayerOptions options;
  std::shared_ptr<engine::Transport> transport = std::make_shared<engine::Transport>();
  engine::Playlist playlist;
  std::mutex design_mutex;  ///< Keeps a new item and new ears from missing each other.
  std::unique_ptr<engine::DecodeThread> feeder;
  std::shared_ptr<engine::Playhead> playout;
  std::unique_ptr<engine::BackgroundOptimiser> refiner;
  std::unique_ptr<engine::PoseLog> log;
  std::unique_ptr<engine::DeviceStream> device;
};

Player::Player(const Input& first, const PlayerOptions& options)
    : state_(std::make_unique<State>(first, options)) {}

Player::~Player() {
  try {
    close();
  } catch (const std::exception& error) {
    if (state_->options.on_notice) state_->options.on_notice(error.what());
  }
}

void Player::close() {
  const bool sounding = status().state == PlayerStatus::State::playing;
  pause();
  if (state_->device && sounding) state_->device->let_fade_out();
  state_->device.reset();
  if (const auto log = std::move(state_->log)) log->finish();
}

std::size_t Player::sample_rate_hz() const noexcept { return state_->playout->sample_rate_hz(); }
std::size_t Player::output_channels() const noexcept { return state_->playout->channels(); }
std::size_t Player::latency_frames() const noexcept { return state_->playout->latency_frames(); }

std::size_t Player::enqueue(const Input& input) {
  auto source = state_->playlist.open(input);
  const std::lock_guard lock(state_->design_mutex);
  const std::size_t item =
      state_->playlist.add(input, std::move(source), *state_->feeder->factory());
  state_->feeder->playlist_grew();
  state_->refiner->look_again();
  return item;
}

MediaInfo Player::info(std::size_t item) const { return state_->playlist.at(item).info; }

void Player::play() noexcept { state_->transport->playing = true; }
void Player::pause() noexcept { state_->transport->playing = false; }
void Player::set_loop(bool loop) noexcept { state_->transport->loop = loop; }

void Player::seek(const Position& position) {
  const engine::Playlist::Item& item = state_->playlist.at(position.item);
  if (std::isnan(position.seconds)) throw UsageError("cannot seek to a time that is not a number");
  if (!item.seekable)
    throw UsageError(item.input.name + ": a pipe cannot seek; save it as a file first");
  const auto frame = static_cast<std::int64_t>(
      engine::frames_in(std::clamp(position.seconds, 0.0, 1e9), item.info.sample_rate_hz));
  state_->feeder->seek(
      {position.item, std::max(item.start_frame, std::min(frame, item.end_frame.value_or(frame)))});
}

void Player::seek(double seconds) { seek({position().item, seconds}); }

void Player::pull(float* const* channels, std::size_t frames,
                  double output_latency_seconds) noexcept {
  state_->pull({.planar = channels}, frames, output_latency_seconds);
}

void Player::pull_interleaved(float* samples, std::size_t frames,
                              double output_latency_seconds) noexcept {
  state_->pull({.interleaved = samples}, frames, output_latency_seconds);
}

Position Player::position() const noexcept { return state_->playout->position(); }

PlayerStatus Player::status() const noexcept {
  PlayerStatus status = state_->playout->status();
  if (state_->device && state_->device->lost()) status.state = PlayerStatus::State::failed;
  return status;
}

void Player::throw_if_failed() const {
  if (status().state != PlayerStatus::State::failed) return;
  if (state_->device && state_->device->lost()) throw DeviceError(state_->device->loss_message());
  state_->feeder->throw_if_failed();
}

SoundMap Player::sound_map(std::size_t width) const {
  if (!state_->playout->mapper())
    throw UsageError("this player keeps no sound map; set sound_map in its options");
  return state_->playout->mapper()->map(width);
}

void Player::set_hrtf(const Hrtf& hrtf) {
  RenderOptions options = static_cast<const RenderOptions&>(state_->options);
  options.hrtf = hrtf;
  auto factory = std::make_shared<engine::RendererFactory>(options, sample_rate_hz(),
                                                           !state_->options.offline);
  const std::lock_guard lock(state_->design_mutex);
  factory->set_levels(state_->feeder->factory()->levels());
  for (std::size_t item = 0; item < state_->playlist.size(); ++item)
    factory->choose_layout(state_->playlist.at(item).content);
  state_->feeder->change_ears(std::move(factory));
  state_->refiner->look_again();
}

void Player::set_levels(const Levels& levels) {
  const std::lock_guard lock(state_->design_mutex);
  const auto factory = state_->feeder->factory();
  state_->playlist.apply_levels(levels, *factory);
  factory->set_levels(levels);
  state_->feeder->renew_renderers();
}

SceneControls& Player::scene(std::size_t item) {
  const engine::Content& content = state_->playlist.at(item).content;
  if (!content.scene) throw UsageError(content.name + ": is not a scene, so it has no objects");
  return *content.scene;
}

engine::Controls& Player::controls() noexcept { return state_->transport->controls; }

}  // namespace periphon
