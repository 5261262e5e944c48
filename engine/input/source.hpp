#pragma once

#include "base/notice_sink.hpp"
#include "base/thread_pool.hpp"
#include "codecs/reader.hpp"
#include "input/content.hpp"
#include "input/stored_drc_choice.hpp"
#include "input/upmix_reader.hpp"
#include "periphon/input.hpp"
#include "periphon/options.hpp"
#include "render/renderer.hpp"

namespace periphon::engine {

/// With fewer Opus channels than this for each, more threads do not speed up work on a file.
inline constexpr std::size_t offline_channels_per_thread = 4;

codecs::Playback playback_for(const RenderOptions& options);

/// An input, opened: coded channels go through one matrix and come out as its Content.
/// For one thread at a time. Throws InputError, and UsageError for a range that is not in it.
class Source final : public codecs::Stream {
 public:
  struct Use {
    bool decoded = false;  ///< The file's own channels pass by as if they were all head-locked.
    bool endless = false;  ///< A scene that loops or waits goes on for ever, and can be triggered.
    bool only_info = false;      ///< A scene that cannot be played is no error.
    bool as_it_arrives = false;  ///< These two are as in codecs::ReadOptions.
    std::function<bool()> keep_waiting = {};
    bool never_waits = false;       ///< For a host's packets: see codecs::open_packets.
    bool first_order_only = false;  ///< A field is taken to end there.
    codecs::Playback playback = {};
  };

  /// See codecs::open_file for `abandoned`.
  Source(const Input& input, const NoticeSink& notices, const Use& use,
         const std::atomic<bool>* abandoned = nullptr);

  const std::string& name() const { return name_; }
  MediaInfo info() const;
  /// Those that are joined to it, or that a scene or a playlist refers to.
  std::vector<std::filesystem::path> other_files() const;
  std::size_t sample_rate_hz() const { return reader_->description().sample_rate_hz; }
  bool seekable() const { return reader_->description().seekable; }
  /// The range that the Input asked for. Reading is not confined to it.
  std::int64_t start_frame() const { return start_frame_; }
  std::optional<std::int64_t> end_frame() const { return end_frame_; }
  bool ends_early() const { return ends_early_; }
  /// Whether it is a live stream that has broken off.
  bool broke_off() const { return was_cut_short_ && !seekable(); }
  /// The WAVE mask of the file's own channels, or 0.
  std::uint32_t channel_mask() const {
    return reader_->description().parts.front().labels.wave_mask;
  }

  /// Everything that the file holds, until set_layout says otherwise.
  const render::Layout& layout() const { return layout_; }
  Content content() const;
  /// Drops what does not fit `layout`, and fills the rest with silence.
  void set_layout(const ChosenLayout& chosen);
  /// Gives a loudspeaker track as a field, and not as its own channels.
  void place_speakers() {
    speakers_.clear();
    speakers_beside_.clear();
  }
  /// Takes over the controls of the same input, opened earlier.
  void follow(const std::shared_ptr<LiveScene>& scene);
  /// Its codec applies the stored DRC gains that this holds, now and as it changes.
  void follow(std::shared_ptr<const StoredDrcChoice> choice) { drc_choice_ = std::move(choice); }

  /// One for each `channels_per_thread` Opus channels that the layout needs.
  std::size_t useful_threads(std::size_t channels_per_thread) const;
  /// Decodes on this many from now on, the caller's included. It never lets one go.
  void use_threads(std::size_t threads);

  /// Fills `out`, unless the end comes first, and returns the frames read.
  std::size_t read_into(render::Planes out);
  /// The same, and does `side_task` on this thread while others decode.
  std::size_t read_into(render::Planes out, const std::function<void()>& side_task) {
    std::size_t frames = 0;
    pool_.overlap([&] { frames = read_into(out); }, side_task);
    return frames;
  }
  codecs::Block read(std::size_t max_frames) override;
  void seek(std::int64_t frame) override { seek_near(frame); }
  /// These three are as in codecs::Reader.
  std::int64_t seek_near(std::int64_t frame);
  std::optional<std::int64_t> host_frame() const { return reader_->host_frame(); }
  codecs::Opening opening_of(std::size_t object, std::size_t max_frames, std::size_t rate_hz) const;

 private:
  void open_scene(const Input& input, const Use& use);
  void find_shared_speakers(const codecs::Playback& playback);
  void set_range(const Input& input, bool endless);
  codecs::Meaning meaning_of(const codecs::Part& part) const;
  render::Layout layout_of(const codecs::Part& part) const;
  /// The same, but for a field that has loudspeakers beside it, the order is the field's own.
  render::Layout own_layout_of(const codecs::Part& part) const;
  std::size_t channels() const;
  std::size_t placed_channels() const {
    return speakers_.empty() ? layout_.field_channels() : speakers_.size();
  }
  /// The one that carries a copy of that link, if any, and its first channel.
  std::optional<std::pair<render::Layout, std::size_t>> sub_layout_of(
      const codecs::Part& part) const;
  /// From the file's own channels to ours.
  codecs::Matrix channel_matrix(const codecs::Part& part) const;
  codecs::Matrix input_matrix(const codecs::Part& part) const;
  void say_how_link_is_fitted(const codecs::Part& part) const;
  void follow_part();
  void follow_stored_drc();
  std::size_t pad(render::Planes out);
  std::size_t decode_piece(render::Planes out);
  std::size_t read_piece(render::Planes out);

  std::string name_;
  NoticeSink notices_;
  codecs::Reporter reporter_;
  codecs::Overrides overrides_;
  bool decoded_;
  bool first_order_only_;
  ThreadPool pool_;
  std::unique_ptr<codecs::Reader> reader_;
  std::int64_t start_frame_ = 0;
  std::optional<std::int64_t> end_frame_;
  std::int64_t padded_frames_ = 0;  ///< Its length with Input::pad_to_seconds, if that adds any.
  bool ends_early_ = false;
  bool was_cut_short_ = false;
  std::int64_t position_ = 0;  ///< Since the last seek_near.
  std::shared_ptr<LiveScene> scene_;
  render::Layout layout_;
  SubLayouts subs_;
  std::vector<render::Layout> link_layouts_;
  std::unique_ptr<UpmixReader> upmix_;
  std::vector<codecs::Speaker> speakers_;  ///< If every part has the same, and they pass unplaced.
  std::vector<codecs::Speaker> speakers_beside_;  ///< The same, of those that come with a field.
  std::shared_ptr<const codecs::LevelMetadata> levels_;
  std::shared_ptr<const StoredDrcChoice> drc_choice_;
  std::vector<StoredDrcUse> stored_drc_;
  std::optional<render::Mixer> mixer_;
  std::size_t mixer_part_ = 0;
  render::Buffer piece_;
};

}  // namespace periphon::engine
