#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "periphon/device.hpp"
#include "periphon/input.hpp"
#include "periphon/listener.hpp"

namespace periphon {

struct PlayerOptions : RenderOptions {
  /// Set it to play through a PortAudio stream of ours. Leave it empty to call pull().
  std::optional<DeviceOptions> device;
  /// The output's rate; inputs are resampled to it. 0 takes the first input's, or the device's own
  /// if it refuses that.
  std::size_t sample_rate_hz = 0;
  /// Makes pull() wait for the decoder rather than starve, and time follow the frames pulled. For
  /// tests and exports: it is not real-time safe.
  bool offline = false;
  /// Keeps the output under full scale, for 1 ms of delay. A device is always limited.
  bool limit = false;
  /// Threads that decode Opus. 0 chooses by the number of streams.
  std::size_t decode_threads = 0;
  /// A planned movement, on top of set_pose. Its time is the first input's start plus the time
  /// played.
  Trajectory head;
  /// Writes the poses that were rendered, on the same clock, as a CSV that Trajectory reads.
  /// The file appears at close().
  std::filesystem::path head_log;
  bool sound_map = false;  ///< Makes Player::sound_map work, at a small cost.
  /// After a stall or a pause, a live stream plays faster, with its pitch kept, until it is back.
  bool catch_up = false;
  /// Told an item's number when the ear reaches it: the first, each after it, and one that begins
  /// again. It runs on a thread of its own, may call the player, and must not throw or destroy it.
  std::function<void(std::size_t item)> on_item = {};
};

/// The mean square of a beam towards each cell of an equirectangular picture, row by row.
struct SoundMap {
  std::size_t width = 0;
  std::size_t height = 0;
  std::vector<float> power;

  double azimuth_degrees(std::size_t column) const {
    return 180 - 360 * (static_cast<double>(column) + 0.5) / static_cast<double>(width);
  }
  double elevation_degrees(std::size_t row) const {
    return 90 - 180 * (static_cast<double>(row) + 0.5) / static_cast<double>(height);
  }
};

struct Position {
  std::size_t item = 0;  ///< In the playlist, from 0.
  double seconds = 0;    ///< From the start of that item's file.
};

struct PlayerStatus {
  enum class State { paused, playing, finished, failed };
  State state = State::paused;
  Position position;
  Pose head;                               ///< As rendered, after recentring and the scene offset.
  std::optional<double> pose_age_seconds;  ///< Since the last set_pose, if there was one.
  std::uint64_t ring_underruns = 0;        ///< Times that the decoder fell behind.
  std::uint64_t device_underruns = 0;      ///< Times that the device ran dry.
  /// Time spent rendering, as a share of the audio's own duration: lately, at the 99.9th
  /// percentile of calls, and at worst.
  double load = 0;
  double load_p999 = 0;
  double load_worst = 0;
  double peak = 0;                      ///< The output's level, falling by 20 dB a second.
  std::array<double, 2> first_peaks{};  ///< The same for its first two channels.
  std::uint64_t limited_blocks = 0;
  double deepest_limiting_db = 0;  ///< 0 or less.
  /// It is `playing`, but silent while it waits for its input. This is not a State of its own, so
  /// that a loop which runs while the state is `playing` goes on through a stall.
  bool buffering = false;
  double stream_seconds = 0;  ///< The position by the stream's own timestamps.
  double behind_seconds = 0;  ///< How far stalls and pauses have put a live stream back.
  double speed = 1;           ///< As played, with any following of a clock or catching up.
  std::uint64_t item_changes =
      0;                       ///< Counts what PlayerOptions::on_item is told, as it is rendered.
  double latency_seconds = 0;  ///< From rendering to the ear, the output's included.
};

/// Plays a list of inputs, decoding on a thread of its own. It starts paused. Any thread may call
/// any function at any time, except that pull() is for one thread at a time and that
/// destruction must not overlap other calls.
class PERIPHON_API Player final : public Listener {
 public:
  /// Returns with audio ready, unless it awaits a host's packets. Throws InputError, OutputError,
  /// DeviceError or UsageError.
  explicit Player(const Input& first, const PlayerOptions& options = {});
  ~Player() override;

  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING;
  std::size_t output_channels() const PERIPHON_NONBLOCKING;
  /// The delay of rendering and limiting. position() allows for it. A new headphone filter can
  /// change it.
  std::size_t latency_frames() const PERIPHON_NONBLOCKING;

  /// Adds an input to follow the last with no gap, and returns its item number.
  /// Throws InputError or UsageError, and then the list is unchanged.
  std::size_t enqueue(const Input& input);
  /// The same, as that item: those from there on move up by one.
  void insert(std::size_t item, const Input& input);
  /// Those after it move down by one. If it is playing, the next takes over by a fade. Its memory
  /// or callbacks must stay usable while the player lives. Throws UsageError if there is no such
  /// item.
  void remove(std::size_t item);
  /// Removes every item, and the state becomes `finished` until another is added.
  void clear();
  std::size_t item_count() const;
  /// Whether that item starts again at its end, with no gap. Throws UsageError for a missing item
  /// or a pipe.
  void set_item_loop(std::size_t item, bool loop);
  /// Throws UsageError if there is no such item.
  MediaInfo info(std::size_t item = 0) const;

  /// These three are real-time safe.
  void play() PERIPHON_NONBLOCKING;
  void pause() PERIPHON_NONBLOCKING;
  /// Whether the list starts again after its last item.
  void set_loop(bool loop) PERIPHON_NONBLOCKING;

  /// Returns at once; the sound fades to that sample as soon as it is decoded. A time outside the
  /// item means its start or end. Throws UsageError for NaN, a missing item or a pipe.
  void seek(const Position& position);
  /// Within the item that is playing.
  void seek(double seconds);

  /// From 0.5 to 2, with the pitch and the directions kept. Real-time safe. Returns false, and
  /// changes nothing, for any other value.
  bool set_speed(double speed) PERIPHON_NONBLOCKING;

  /// Says what position().seconds should be at this moment, by another clock such as the video's.
  /// Call it regularly: each frame, or every few seconds. Drift is taken up by resampling, by at
  /// most 0.4%; a gap over 30 ms by a change of speed; and one over 0.5 s by a seek. The clock is
  /// taken to run at set_speed's rate, and pausing is up to the host. Within 0.5 s of a join, it
  /// may be in the item on the other side. Throws UsageError unless it is finite.
  void follow_clock(double seconds);
  /// Goes back to the output's own clock. Real-time safe.
  void stop_following_clock() PERIPHON_NONBLOCKING;

  /// Brings a live stream back to where it would be with no stall or pause: by skipping if it is
  /// over a second behind, and else as PlayerOptions::catch_up does.
  void catch_up();

  /// Moves the sound to another device, and keeps all else: the rate, the position and the tails.
  /// It pauses meanwhile. Throws DeviceError or Cancelled, and then the old device plays on; or
  /// UsageError for a player that is pulled.
  void set_device(const DeviceOptions& device);

  /// Writes any number of frames, with silence when there is nothing to play. Real-time safe.
  /// `output_latency_seconds` is how long the first of them will take to reach the ear.
  /// With a device of ours, it writes only silence.
  void pull(float* const* channels, std::size_t frames, double output_latency_seconds = 0)
      PERIPHON_NONBLOCKING;
  void pull_interleaved(float* samples, std::size_t frames, double output_latency_seconds = 0)
      PERIPHON_NONBLOCKING;

  /// The media time that is at the ear now, for video sync. Real-time safe, as is status().
  Position position() const PERIPHON_NONBLOCKING;
  PlayerStatus status() const PERIPHON_NONBLOCKING;
  /// When the state is `failed`, throws the InputError or DeviceError that says why.
  void throw_if_failed() const;

  /// Where the last quarter second's sound came from, in the scene and so whatever the head did. It
  /// sees up to order 3, and nothing that is head-locked or panned straight to loudspeakers. It
  /// holds during a pause. Call it several times a second. Throws UsageError unless the options
  /// asked for it and `width` is 4 to 720.
  SoundMap sound_map(std::size_t width) const;

  LiveSources& sources() override;
  void set_hrtf(const Hrtf& hrtf) override;
  void set_levels(const Levels& levels) override;
  SceneControls& scene(std::size_t item) override;

  /// Fades out, lets go of the device and finishes the head log. Throws OutputError for that log.
  /// Destruction does the same, but can only give a notice.
  void close();

 private:
  engine::Controls& controls() PERIPHON_NONBLOCKING override;

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
