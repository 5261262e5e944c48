#pragma once

#include <deque>

#include "graph/part_registry.hpp"
#include "input/source.hpp"
#include "periphon/player.hpp"

namespace periphon::engine {

/// The inputs of a Player, checked and with their filters ready. Any thread but the audio thread
/// may call; no lock is held while a file is opened.
class Playlist {
 public:
  struct Item {
    Input input;
    MediaInfo info;
    render::Layout own_layout;  ///< All that the file holds.
    render::Layout layout;      ///< What its source is set to.
    Content content;
    std::shared_ptr<std::atomic<float>> gain;
    bool seekable;
    std::int64_t start_frame;
    std::optional<std::int64_t> end_frame;
  };

  Playlist(PlayerOptions options, NoticeSink notices);

  /// Throws InputError or UsageError.
  std::unique_ptr<Source> open(const Input& input) const;
  /// The slow part of add(), which may be done ahead of it. Returns the layout that will be played.
  render::Layout prepare_filters(const Source& source, const PartRegistry& parts) const;
  /// Takes a source from open(). Returns its item number.
  std::size_t add(const Input& input, std::unique_ptr<Source> source, const PartRegistry& parts);

  /// Checks that every item can be played so, in the same channels, and sets each one's gain.
  /// Throws UsageError, and then nothing has changed.
  void apply_levels(const Levels& levels, const PartRegistry& parts) const;

  /// Fixed by the first item.
  std::size_t output_channels() const { return output_channels_; }
  std::size_t size() const;
  /// Items never move, and only their gain changes. Throws UsageError if there is none.
  const Item& at(std::size_t index) const;
  bool can_loop() const;

  /// For the decode thread: the item's source, opened again if need be. Only one stays open, so a
  /// long list does not run out of file handles. Throws InputError if its format has changed.
  Source& source_of(std::size_t index);

  /// Ends any wait for a pipe, so that the decode thread can stop.
  void abandon() { abandoned_ = true; }

 private:
  float checked_gain(const Content& content, const Levels& levels, const PartRegistry& parts) const;
  void reopen(const Item& item);
  void prepare(Source& source, const render::Layout& layout) const;

  PlayerOptions options_;
  NoticeSink notices_;
  std::size_t output_channels_ = 0;
  std::atomic<bool> abandoned_{false};
  mutable std::mutex mutex_;
  std::deque<Item> items_;
  std::map<std::size_t, std::unique_ptr<Source>> unplayed_;  ///< The first item, and pipes.
  std::unique_ptr<Source> current_;
  std::size_t current_index_ = 0;
};

}  // namespace periphon::engine
