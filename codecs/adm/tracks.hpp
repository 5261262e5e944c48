#pragma once

#include <map>

#include "adm/channels.hpp"
#include "codecs/byte_source.hpp"

namespace periphon::codecs {

inline constexpr std::size_t max_adm_depth = 64;

struct TrackRow {
  std::size_t channel = 0;
  std::string format;
  std::string pack;
};
/// A chna chunk, by each track's UID.
using TrackTable = std::map<std::string, TrackRow>;
TrackTable parse_chna(ByteView payload);

/// Follows objects' packs and tracks to their channels, and makes the scene's emitters of those.
/// Everything throws FileError.
class TrackReader {
 public:
  /// If the scene has no channels there is no audio, and tracks are not followed.
  TrackReader(const AdmDocument& document, TrackTable tracks, Scene& scene,
              const Reporter& reporter)
      : document_(document), tracks_(std::move(tracks)), scene_(scene), reporter_(reporter) {}

  /// The blocks of the object at that place in the scene count their times from `clock_seconds`.
  void add_object(const Element& xml, std::size_t object, double clock_seconds);
  /// With no objects, each pack in the chna chunk is one.
  void add_bare_tracks();
  /// Reads the blocks last, when it is known that there are not too many.
  void finish();

 private:
  /// What the packs above a channel say of it.
  struct PackSettings {
    std::string root;
    int importance = 10;
    std::string normalization;
  };
  struct Packs;
  struct Use {
    ChannelUse channel;
    std::size_t object = 0;
    std::size_t track = 0;
    PackSettings settings;
    double clock_seconds = 0;
    double gain = 1;
    double delay_seconds = 0;
  };

  void read_pack(const std::string& id, const std::string& from, PackSettings settings,
                 Packs& packs, std::size_t depth) const;
  std::string channel_of(const std::string& uid, const TrackRow& row) const;
  Use use_of(const std::string& uid, std::size_t object, double clock_seconds,
             const Packs& packs) const;
  void add_matrix(const Element& pack, const std::vector<Use>& inputs);
  void add_use(Use use);
  void add_emitter(const Use& use);
  std::size_t field_pack_of(const Use& use, std::size_t acn);

  const AdmDocument& document_;
  TrackTable tracks_;
  Scene& scene_;
  const Reporter& reporter_;
  std::vector<Use> uses_;
  std::map<std::string, std::size_t> block_counts_;
  std::size_t blocks_ = 0;
  std::map<std::pair<std::size_t, std::string>, std::size_t> field_packs_;
};

}  // namespace periphon::codecs
