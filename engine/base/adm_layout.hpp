#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "codecs/labels.hpp"
#include "render/extent_panner.hpp"
#include "render/room_coordinates.hpp"
#include "render/speaker_decoder.hpp"

namespace periphon::engine {

/// A speaker layout as ITU-R BS.2127 sees it. What takes time to design is made on first use and
/// kept. Any thread but the audio thread may call.
class AdmLayout {
 public:
  /// One for each channel, and the panner over them.
  AdmLayout(std::vector<codecs::Speaker> speakers,
            std::shared_ptr<const render::SourcePanner> panner);

  /// Whether it is one of the ten systems of ITU-R BS.2051, in any order of channels. Only those
  /// have labels, places in a room, and the standard's decoder and diffuse filters.
  bool is_bs2051() const { return !labels_.empty(); }
  const std::vector<codecs::Speaker>& speakers() const { return speakers_; }
  /// Such as "M+030" or "LFE1".
  const std::vector<std::string>& labels() const { return labels_; }
  std::optional<std::size_t> channel_labelled(const std::string& label) const;
  /// Empty for an LFE.
  const std::vector<std::optional<render::RoomPlace>>& room_places() const { return room_places_; }
  const render::SourcePanner& panner() const { return *panner_; }

  const render::ExtentPanner& extent_panner() const;
  /// Not yet normalised, since that depends on which components a pack has.
  const render::FieldGains& field_decoder(std::size_t order) const;
  std::vector<unsigned> diffuse_filter_seeds() const;

 private:
  std::vector<codecs::Speaker> speakers_;
  std::shared_ptr<const render::SourcePanner> panner_;
  std::vector<std::string> labels_;
  std::vector<std::optional<render::RoomPlace>> room_places_;

  mutable std::mutex mutex_;
  mutable std::optional<render::ExtentPanner> extent_panner_;
  mutable std::map<std::size_t, render::FieldGains> field_decoders_;
};

}  // namespace periphon::engine
