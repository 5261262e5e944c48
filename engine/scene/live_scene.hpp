#pragma once

#include <map>
#include <mutex>

#include "base/atomic_snapshot.hpp"
#include "base/notice_sink.hpp"
#include "codecs/scene.hpp"
#include "periphon/scene.hpp"
#include "render/layout.hpp"
#include "render/nonblocking.hpp"
#include "scene/reverb_design.hpp"

namespace periphon::engine {

using Properties = std::array<double, codecs::property_count>;

inline constexpr std::array<const char*, codecs::property_count> property_names{
    "on", "gain", "azimuth", "elevation", "distance", "x", "y", "z"};

/// A scene, and what has been done to it. Every renderer of it shares this.
class LiveScene final : public SceneControls {
 public:
  /// How the channels of a scene with media reach its mixers.
  enum class Channels { own, shared, shared_with_triggers };

  /// Applies the options' changes. Throws UsageError.
  LiveScene(std::shared_ptr<const codecs::Scene> model, SceneOptions options, std::string name,
            NoticeSink notices, Channels channels = Channels::own);

  double set(const ObjectChange& change) override { return apply(change, true); }
  double get(const std::string& id, const std::string& key) const override;
  bool move(std::size_t object, const Place& place) PERIPHON_NONBLOCKING override;
  bool set_shape(std::size_t object, const SourceShape& shape) PERIPHON_NONBLOCKING override;

  const codecs::Scene& model() const { return *model_; }
  const SceneOptions& options() const { return options_; }
  const std::shared_ptr<codecs::MediaStarts>& media_starts() const { return starts_; }

  const codecs::ChannelSharing& sharing() const { return sharing_; }

  /// These are real-time safe. The first grows after any object's properties have changed.
  std::uint64_t properties_stamp() const noexcept { return properties_stamp_.load(); }
  Properties properties(std::size_t object) const PERIPHON_NONBLOCKING;
  std::optional<Place> try_place(std::size_t object) const noexcept {
    return states_[object].place.try_load();
  }
  bool is_waiting(std::size_t object) const PERIPHON_NONBLOCKING;
  /// 0 until any object has a shape, and grows after each change.
  std::uint64_t shapes_stamp() const noexcept { return shapes_stamp_.load(); }
  std::optional<SourceShape> try_shape(std::size_t object) const noexcept {
    return shapes_[object].try_load();
  }

  /// Whether that media waited when playing began, and so can be started at any time.
  bool can_trigger(std::size_t media) const { return can_trigger_[media]; }

  /// Its own fields' order, or at least 5 if it has sources or reverbs to place.
  render::Layout layout() const;
  bool places_sources() const;
  /// Whether it needs a field even where its sources go straight to loudspeakers.
  bool has_field() const;

  /// Kept for as long as the scene is.
  ReverbDesign& reverb(std::size_t index, std::size_t order, std::size_t sample_rate_hz,
                       std::size_t block_frames);

 private:
  struct State {
    std::array<std::atomic<double>, codecs::property_count> properties{1, 0, 0, 0, 1, 0, 0, 0};
    AtomicSnapshot<Place> place;
  };

  /// The first with that ID or name.
  std::size_t find(const std::string& id) const;
  std::size_t property_named(const std::string& key) const;
  double apply(const ObjectChange& change, bool playing);
  double start(std::size_t object, double seconds, bool playing);

  std::shared_ptr<const codecs::Scene> model_;
  SceneOptions options_;
  std::string name_;
  std::shared_ptr<codecs::MediaStarts> starts_;
  codecs::ChannelSharing sharing_;
  std::vector<State> states_;
  std::atomic<std::uint64_t> properties_stamp_{1};
  std::vector<AtomicSnapshot<SourceShape>> shapes_;  ///< Empty unless its objects have places.
  std::atomic<std::uint64_t> shapes_stamp_{0};
  std::vector<bool> can_trigger_;

  std::mutex change_mutex_;
  NoticeSink notices_;
  std::mutex reverb_mutex_;
  std::map<ReverbDesign::Setup, std::shared_ptr<ReverbDesign>> reverbs_;
};

}  // namespace periphon::engine
