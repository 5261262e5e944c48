#pragma once

#include <deque>

#include "graph/part_registry.hpp"
#include "input/source.hpp"
#include "periphon/player.hpp"
#include "render/nonblocking.hpp"
#include "transport/play_order.hpp"
#include "transport/triggered_media.hpp"

namespace periphon::engine {

/// A place in the playlist.
struct Cue {
  ItemId item = 0;
  std::int64_t frame = 0;
  bool starts_loop = false;  ///< Of the whole list.
  bool dips = false;  ///< The gains jump on the way in, so the sound must dip as at a rough seam.
  bool repeats = false;     ///< It is the item that has just ended.
  std::uint64_t edits = 0;  ///< ItemStates::edits, when it was chosen.
  ItemId after = no_item;   ///< The item that it was chosen to follow, if any.
};

/// The inputs of a Player, checked and with their filters ready. Any thread but the audio thread
/// may call; no lock is held while a file is opened.
class Playlist {
 public:
  struct Item {
    Input input;
    MediaInfo info;
    render::Layout own_layout;  ///< All that the file holds.
    ChosenLayout layout;        ///< What its source is set to.
    Content content;
    std::shared_ptr<const Openings> openings;  ///< Null unless it has media to trigger.
    bool seekable;
    std::int64_t start_frame;
    std::optional<std::int64_t> end_frame;
    std::shared_ptr<StoredDrcChoice> stored_drc;
  };
  /// An input on its way into the list.
  struct Opened {
    std::shared_ptr<std::atomic<bool>> abandoned;
    std::unique_ptr<Source> source;
  };

  Playlist(PlayerOptions options, NoticeSink notices);

  /// Throws InputError or UsageError.
  Opened open(const Input& input) const;
  /// The slow part of add(), which may be done ahead of it. Returns the layout that will be played.
  ChosenLayout prepare_filters(const Source& source, const PartRegistry& parts) const;
  /// At that number, or else at the end. Throws UsageError.
  ItemId add(const Input& input, Opened opened, const PartRegistry& parts,
             std::optional<std::size_t> number = std::nullopt);
  /// These two throw UsageError.
  void remove(std::size_t number);
  void set_repeats(std::size_t number, bool repeats);
  void clear();

  /// Checks that every item can be played so, in the same channels, and sets each one's gain.
  /// Throws UsageError, and then nothing has changed.
  void apply_levels(const Levels& levels, const PartRegistry& parts);

  /// Fixed by the first item.
  std::size_t output_channels() const { return output_channels_; }
  std::size_t size() const;
  std::vector<ItemId> ids() const;
  /// Throws UsageError if there is none.
  ItemId id_at(std::size_t number) const;
  /// Items never move, and outlive their removal.
  const Item& at(ItemId id) const;
  ItemStates& states() noexcept { return states_; }
  /// What leads up to its start, if anything.
  std::optional<ItemId> item_before(ItemId id, bool loop);
  /// What follows the end of that item, if anything.
  std::optional<Cue> cue_after(ItemId id, bool loop);

  /// For the decode thread: the item's source, opened again if need be. Only one stays open, so a
  /// long list does not run out of file handles. Throws InputError if its format has changed.
  /// Until note_started(), an edit of the list ends any wait for its packets.
  Source& source_of(const Cue& cue);
  void note_started() { starting_after_ = no_item; }
  /// The item before the one that has not started yet, if any.
  ItemId starting_after() const { return starting_after_; }
  /// The item that it last asked for.
  ItemId being_decoded() const { return current_id_; }
  /// Whether it is waiting for a host's packets. Real-time safe.
  bool waits_for_packets() const PERIPHON_NONBLOCKING;
  /// While this is set, such a wait ends at once. Call nudge_packets() after setting it.
  std::atomic<bool> seek_pending{false};
  void nudge_packets() const;

  /// Ends any wait for a pipe or for packets, so that the decode thread can stop.
  void abandon();

 private:
  struct Entry {
    Item item;
    std::shared_ptr<std::atomic<bool>> abandoned;
    std::unique_ptr<Source> unplayed;  ///< The first item's, and a pipe's.
  };

  std::unique_ptr<Source> open_source(const Input& input, const std::atomic<bool>& abandoned) const;
  /// Returns its source, to be freed with no lock held.
  std::unique_ptr<Source> take_out(std::size_t number);
  ItemId checked_id(std::size_t number) const;
  struct CheckedLevels {
    float gain;
    std::vector<StoredDrcUse> stored_drc;
  };
  CheckedLevels checked_levels(const Content& content, const Levels& levels,
                               const PartRegistry& parts) const;
  bool keeps_waiting() const;
  void reopen(const Entry& entry);
  void prepare(Source& source, const ChosenLayout& layout) const;

  PlayerOptions options_;
  NoticeSink notices_;
  std::size_t output_channels_ = 0;
  ItemStates states_;
  mutable std::mutex mutex_;
  std::deque<Entry> entries_;  ///< By ID.
  PlayOrder order_{states_};
  std::unique_ptr<Source> current_;
  std::atomic<ItemId> current_id_{no_item};
  ItemId starting_after_ = no_item;
  std::uint64_t starting_edits_ = 0;
  std::atomic<codecs::PacketQueue*> current_packets_{nullptr};
};

}  // namespace periphon::engine
