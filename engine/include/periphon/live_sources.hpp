#pragma once

/// @file
/// LiveSources: sound effects and streams that are added and removed while playing.

#include <cstdint>
#include <limits>
#include <span>

#include "periphon/input.hpp"

namespace periphon {

/// What a live source's channels are, and so how it is rendered.
enum class SourceKind {
  object,       ///< One channel, heard from a position.
  field,        ///< An ambiX sound field, with or without a head-locked pair after it.
  head_locked,  ///< Mono or stereo that does not turn with the head.
};

/// A handle to a sound in memory, from LiveSources::load.
///
/// Handles are never reused, so a call with a stale one fails harmlessly.
enum class SoundId : std::uint64_t {
  none  ///< No sound. This is the value of `SoundId{}`.
};
/// A handle to a source, from LiveSources::add or LiveSources::play_once.
///
/// Handles are never reused, so a call with a stale one fails harmlessly.
enum class SourceId : std::uint64_t {
  none  ///< No source. This is the value of `SourceId{}`.
};

/// The settings of a new source, for LiveSources::add and LiveSources::play_once.
struct LiveSource {
  /// The loaded sound to play. With SoundId::none, you supply samples with LiveSources::push.
  SoundId sound = SoundId::none;
  SourceKind pushed_kind = SourceKind::object;  ///< What the pushed channels are, with no #sound.
  /// How many channels are pushed. It must suit #pushed_kind, and be at most
  /// LiveSourceOptions::pushed_channels.
  std::size_t pushed_channels = 1;
  bool loop = false;   ///< Whether a loaded sound starts again at its end.
  double gain_db = 0;  ///< At most 60. Minus infinity mutes.
  Place place = {};    ///< An object's position in the scene, in metres.
  /// How an object's gain falls with distance. Scene::Attenuation::custom is not allowed.
  Scene::Attenuation attenuation = Scene::Attenuation::inverse;
  double reference_metres = 1;  ///< The distance up to which there is no attenuation. Above 0.
  double max_metres = 100;      ///< The distance at which the linear model stops falling. Above 0.
  double rolloff = 1;           ///< How steeply the gain falls with distance. 0 or more.
  SourceShape shape = {};       ///< Its spread, directivity and occlusion.
  std::size_t reverb = 0;  ///< The reverb that it feeds: an index in LiveSourceOptions::reverbs.
  /// The send level to that reverb, at most 60. The default sends nothing.
  double reverb_gain_db = -std::numeric_limits<double>::infinity();
};

/// A pool of sources that come and go while a Player or a Renderer runs.
///
/// They are heard on top of its own sound, and also while a player is paused. Reserve the pool with
/// RenderOptions::live_sources, and get it from Listener::sources.
///
/// Any thread may call. Every function but load() and unload() is real-time safe, acts in the next
/// block and causes no click.
///
/// @code
/// periphon::PlayerOptions options;
/// options.device = periphon::DeviceOptions{};
/// options.live_sources.capacity = 32;
/// periphon::Player player("film.opus", options);
/// periphon::LiveSources& sources = player.sources();
/// const periphon::SoundId shot = sources.load("shot.wav", periphon::SourceKind::object);
/// sources.play_once({.sound = shot, .place = {0, 3, 0}});  // 3 m to the left.
/// @endcode
class PERIPHON_API LiveSources {
 public:
  /// Destroys the pool. Its Player or Renderer owns it, so never delete it yourself.
  virtual ~LiveSources() = default;

  /// Decodes a whole input into memory, at the output's sample rate, for sources to play.
  ///
  /// An object is mixed down to one channel. Thread-safe, but not real-time safe.
  /// @return The handle to put in LiveSource::sound. It is valid until unload().
  /// @throws InputError if the input cannot be decoded, is empty, or would take over 1 GB.
  /// @throws UsageError if the input is a scene or does not suit `kind`, the output cannot carry
  /// that kind, or LiveSourceOptions::max_sounds are loaded already.
  virtual SoundId load(const Input& input, SourceKind kind) = 0;
  /// Copies samples into memory, for sources to play.
  ///
  /// Thread-safe, but not real-time safe.
  /// @param interleaved One or more whole frames, at the output's sample rate.
  /// @param channels 1 for an object, 1 or 2 if head-locked, and (order + 1)^2 or 2 more for a
  /// field.
  /// @param kind What the channels are.
  /// @return The handle to put in LiveSource::sound. It is valid until unload().
  /// @throws UsageError if the samples do not suit `kind`, the output cannot carry that kind, or
  /// LiveSourceOptions::max_sounds are loaded already.
  virtual SoundId load(std::span<const float> interleaved, std::size_t channels,
                       SourceKind kind) = 0;
  /// Releases a loaded sound.
  ///
  /// Sources that already use it play on. Its memory is freed now or, if it is in use, by a later
  /// load() or unload(). Thread-safe, but not real-time safe.
  /// @return False if the sound is not loaded.
  virtual bool unload(SoundId sound) = 0;

  /// Adds a source, which is silent until start() and stays in the pool until remove().
  ///
  /// Thread-safe and real-time safe.
  /// @return Its handle, or SourceId::none if the pool is full, the sound is not loaded or a value
  /// is out of range.
  virtual SourceId add(const LiveSource& source) PERIPHON_NONBLOCKING = 0;
  /// Adds and starts a source that is removed when its loaded sound ends or is stopped.
  ///
  /// Thread-safe and real-time safe.
  /// @return Its handle, or SourceId::none if the pool is full, the sound is not loaded or a value
  /// is out of range.
  virtual SourceId play_once(const LiveSource& source) PERIPHON_NONBLOCKING = 0;
  /// Fades a source out and removes it from the pool.
  ///
  /// Its slot is free after 5 ms of rendering, or at once if it was never started. Thread-safe and
  /// real-time safe.
  /// @return False if there is no such source.
  virtual bool remove(SourceId source) PERIPHON_NONBLOCKING = 0;

  /// Starts a source.
  ///
  /// A loaded sound starts from its beginning, even if it is playing. Thread-safe and real-time
  /// safe.
  /// @return False if there is no such source.
  virtual bool start(SourceId source) PERIPHON_NONBLOCKING = 0;
  /// Stops a source, with a short fade.
  ///
  /// One from add() can be started again. Thread-safe and real-time safe.
  /// @return False if there is no such source.
  virtual bool stop(SourceId source) PERIPHON_NONBLOCKING = 0;
  /// Returns whether a source exists, has been started, and has not stopped or ended.
  ///
  /// Thread-safe and real-time safe.
  virtual bool is_playing(SourceId source) const PERIPHON_NONBLOCKING = 0;

  /// Moves a source to a position, in metres.
  ///
  /// It glides there in about 10 ms, or jumps if it is silent. Thread-safe and real-time safe.
  /// @return False if there is no such source, or the position is not finite.
  virtual bool move(SourceId source, const Place& place) PERIPHON_NONBLOCKING = 0;
  /// Sets a source's gain, from minus infinity to 60 dB.
  ///
  /// It glides for about 10 ms, unless the source is silent. Thread-safe and real-time safe.
  /// @return False if there is no such source, or the gain is out of range.
  virtual bool set_gain(SourceId source, double decibels) PERIPHON_NONBLOCKING = 0;
  /// Sets a source's spread, directivity and occlusion.
  ///
  /// They glide for about 10 ms, unless the source is silent. Thread-safe and real-time safe.
  /// @return False if there is no such source, or a value is out of range.
  virtual bool set_shape(SourceId source, const SourceShape& shape) PERIPHON_NONBLOCKING = 0;

  /// Queues samples for a source that has no loaded sound.
  ///
  /// If the queue runs out, the sound dies away in a few milliseconds. Only one thread at a time
  /// may push to each source, and not while that source is being removed. Real-time safe.
  /// @param source A source that was added with SoundId::none.
  /// @param interleaved `frames` times LiveSource::pushed_channels samples, at the output's sample
  /// rate. They are copied.
  /// @param frames How many frames to queue.
  /// @return How many frames there was room for: push the rest later. 0 if there is no such source,
  /// or it plays a loaded sound.
  virtual std::size_t push(SourceId source, const float* interleaved, std::size_t frames)
      PERIPHON_NONBLOCKING = 0;
};

}  // namespace periphon
