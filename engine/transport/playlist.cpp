#include "transport/playlist.hpp"

#include "base/file_errors.hpp"
#include "codecs/paths.hpp"
#include "input/normalisation.hpp"

namespace periphon::engine {
namespace {

/// One core decodes about this many Opus channels in a twentieth of real time.
constexpr std::size_t live_channels_per_thread = 52;

}  // namespace

Playlist::Playlist(PlayerOptions options, NoticeSink notices)
    : options_(std::move(options)), notices_(std::move(notices)) {}

std::unique_ptr<Source> Playlist::open_source(const Input& input,
                                              const std::atomic<bool>& abandoned) const {
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    refuse_to_overwrite(*path, options_.head_log);
  return std::make_unique<Source>(
      input, notices_,
      Source::Use{.decoded = options_.target == Target::decoded,
                  .endless = true,
                  .as_it_arrives = true,
                  .keep_waiting = [this, &abandoned] { return !abandoned && keeps_waiting(); },
                  .playback = playback_for(options_)},
      &abandoned);
}

Playlist::Opened Playlist::open(const Input& input) const {
  auto abandoned = std::make_shared<std::atomic<bool>>(false);
  auto source = open_source(input, *abandoned);
  return {std::move(abandoned), std::move(source)};
}

void Playlist::prepare(Source& source, const ChosenLayout& layout) const {
  source.set_layout(layout);
  source.use_threads(
      options_.decode_threads > 0
          ? options_.decode_threads
          : std::min(usable_cores(), source.useful_threads(live_channels_per_thread)));
}

ChosenLayout Playlist::prepare_filters(const Source& source, const PartRegistry& parts) const {
  // These targets have as many channels as their input, so the first input decides for all.
  const bool fixed = options_.target == Target::field || options_.target == Target::decoded;
  if (!fixed || output_channels_ == 0)
    return parts.factory()->choose_layout(source.content(), options_.keep_going);
  const render::Layout& layout = at(0).layout.whole;
  if (source.layout().order > layout.order && !options_.max_order) {
    notices_.about(source.name())
        .say(NoticeCode::order_reduced,
             "is reduced to the order of the first input, which fixed the output's channels");
  }
  parts.factory()->prepare_reverbs(source.content(), layout, options_.keep_going);
  return {layout, parts.factory()->sub_layouts_for(source.content(), layout)};
}

ItemId Playlist::add(const Input& input, Opened opened, const PartRegistry& parts,
                     std::optional<std::size_t> number) {
  auto& source = opened.source;
  check_resampling(source->name(), source->sample_rate_hz(), parts.factory()->sample_rate_hz());
  const render::Layout own_layout = source->layout();
  const ChosenLayout layout = prepare_filters(*source, parts);
  prepare(*source, layout);
  const Content content = source->content();
  if (output_channels_ == 0) output_channels_ = parts.output_channels(content, parts.levels());
  const CheckedLevels levels = checked_levels(content, parts.levels(), parts);
  const auto* path = std::get_if<std::filesystem::path>(&input.bytes);
  const auto* callbacks = std::get_if<ReadCallbacks>(&input.bytes);
  std::error_code error;
  const bool reopenable = input.packets     ? false
                          : path != nullptr ? *path != "-" && !codecs::is_windows_device(*path) &&
                                                  std::filesystem::is_regular_file(*path, error)
                                            : callbacks == nullptr || callbacks->size.has_value();
  Item item{input,
            source->info(),
            own_layout,
            layout,
            content,
            load_openings(*source, parts.factory()->sample_rate_hz(), options_.block_frames),
            reopenable,
            source->start_frame(),
            source->end_frame(),
            std::make_shared<StoredDrcChoice>(levels.stored_drc)};
  source->follow(item.stored_drc);
  const std::lock_guard lock(mutex_);
  const std::size_t size = order_.ids().size();
  if (number > size)
    throw UsageError(fmt::format("{}: cannot become item {}; the list has {}, counted from 0",
                                 input.name, number.value_or(0), size));
  const ItemId id = entries_.size();
  states_.make_room_for(id);
  states_[id].gain = levels.gain;
  states_[id].live = !source->seekable();
  states_[id].first_timestamp_seconds = item.info.first_timestamp_seconds;
  entries_.push_back(
      {std::move(item), opened.abandoned, id == 0 || !reopenable ? std::move(source) : nullptr});
  order_.insert(number.value_or(size), id);
  return id;
}

std::unique_ptr<Source> Playlist::take_out(std::size_t number) {
  Entry& entry = entries_[checked_id(number)];
  order_.remove(number);
  *entry.abandoned = true;
  return std::move(entry.unplayed);
}

void Playlist::remove(std::size_t number) {
  std::unique_ptr<Source> unplayed;
  const std::lock_guard lock(mutex_);
  unplayed = take_out(number);
}

void Playlist::clear() {
  std::vector<std::unique_ptr<Source>> unplayed;
  const std::lock_guard lock(mutex_);
  while (!order_.ids().empty()) {
    states_[order_.ids().back()].number = 0;
    unplayed.push_back(take_out(order_.ids().size() - 1));
  }
}

void Playlist::set_repeats(std::size_t number, bool repeats) {
  const std::lock_guard lock(mutex_);
  const ItemId id = checked_id(number);
  if (repeats && !entries_[id].item.seekable)
    throw UsageError(
        entries_[id].item.input.name +
        (entries_[id].item.input.packets
             ? ": is a packet stream, so only its demuxer can loop; push the packets again"
             : ": a pipe cannot be played twice; save it as a file first"));
  order_.set_repeats(id, repeats);
}

Playlist::CheckedLevels Playlist::checked_levels(const Content& content, const Levels& levels,
                                                 const PartRegistry& parts) const {
  const LevelSelection selection =
      select_levels(content, levels, parts.factory()->output_speakers(), notices_);
  if (parts.output_channels(content, levels) != output_channels_)
    throw UsageError(content.name +
                     ": this downmix would change the output's channels; choose it before playing, "
                     "or another output");
  return {playing_gain(content, levels, selection, notices_.about(content.name)),
          selection.stored_drc};
}

void Playlist::apply_levels(const Levels& levels, const PartRegistry& parts) {
  std::vector<std::pair<ItemId, CheckedLevels>> all;
  for (const ItemId id : ids()) all.emplace_back(id, checked_levels(at(id).content, levels, parts));
  for (const auto& [id, checked] : all) {
    states_[id].gain = checked.gain;
    at(id).stored_drc->set(checked.stored_drc);
  }
}

std::size_t Playlist::size() const {
  const std::lock_guard lock(mutex_);
  return order_.ids().size();
}

std::vector<ItemId> Playlist::ids() const {
  const std::lock_guard lock(mutex_);
  return order_.ids();
}

ItemId Playlist::checked_id(std::size_t number) const {
  if (number >= order_.ids().size())
    throw UsageError(fmt::format("there is no item {}; the list has {}, counted from 0", number,
                                 order_.ids().size()));
  return order_.ids()[number];
}

ItemId Playlist::id_at(std::size_t number) const {
  const std::lock_guard lock(mutex_);
  return checked_id(number);
}

const Playlist::Item& Playlist::at(ItemId id) const {
  const std::lock_guard lock(mutex_);
  return entries_.at(id).item;
}

std::optional<Cue> Playlist::cue_after(ItemId id, bool loop) {
  const std::lock_guard lock(mutex_);
  const auto& ids = order_.ids();
  const auto following = order_.after(id);
  if (!following && (!loop || ids.empty() || !std::ranges::all_of(ids, [this](ItemId one) {
        return entries_[one].item.seekable;
      })))
    return std::nullopt;
  const ItemId next = following ? *following : ids.front();
  const Item& item = entries_[next].item;
  return Cue{next,
             item.start_frame,
             !following,
             states_[id].gain != states_[next].gain || entries_[id].item.content.scene ||
                 item.content.scene,
             following == id,
             states_.edits,
             id};
}

std::optional<ItemId> Playlist::item_before(ItemId id, bool loop) {
  const std::lock_guard lock(mutex_);
  if (states_[id].removed) return std::nullopt;
  if (states_[id].successor == id) return id;
  const std::size_t number = states_[id].number;
  if (number == 0 && !loop) return std::nullopt;
  return number == 0 ? order_.ids().back() : order_.ids()[number - 1];
}

bool Playlist::keeps_waiting() const {
  return !seek_pending && (starting_after_ == no_item || starting_edits_ == states_.edits);
}

bool Playlist::waits_for_packets() const PERIPHON_NONBLOCKING {
  const codecs::PacketQueue* packets = current_packets_;
  return packets != nullptr && packets->starved();
}

void Playlist::nudge_packets() const {
  if (codecs::PacketQueue* packets = current_packets_) packets->nudge();
}

void Playlist::abandon() {
  {
    const std::lock_guard lock(mutex_);
    for (const Entry& entry : entries_) *entry.abandoned = true;
  }
  nudge_packets();
}

void Playlist::reopen(const Entry& entry) {
  const Item& item = entry.item;
  if (!item.seekable) throw InputError(item.input.name + ": is no longer in the list");
  auto source = open_source(item.input, *entry.abandoned);
  if (item.content.scene) source->follow(item.content.scene);
  source->follow(item.stored_drc);
  // Its ring, levels and filters were all made for what it was.
  const bool same_layout = source->layout() == item.own_layout;
  if (same_layout) prepare(*source, item.layout);
  if (!same_layout || source->sample_rate_hz() != item.info.sample_rate_hz ||
      !source->content().has_same_channels(item.content)) {
    throw InputError(source->name() +
                     ": its channels or sample rate have changed since it was added to the list; "
                     "add it again");
  }
  if (!item.content.scene && source->end_frame() != item.end_frame) {
    notices_.about(source->name())
        .say(NoticeCode::input_changed,
             "its length has changed since it was added to the list; it is played as it is now");
  }
  current_ = std::move(source);
}

Source& Playlist::source_of(const Cue& cue) {
  const ItemId id = cue.item;
  starting_after_ = cue.after;
  starting_edits_ = cue.edits;
  if (current_ && current_id_ == id) return *current_;
  std::unique_ptr<Source> last = std::move(current_);
  std::unique_lock lock(mutex_);
  // A pipe cannot be opened again, and an edit or a seek may yet bring the list back to it.
  if (last && !entries_[current_id_].item.seekable && !states_[current_id_].removed)
    entries_[current_id_].unplayed = std::move(last);
  Entry& entry = entries_.at(id);
  current_ = std::move(entry.unplayed);
  current_id_ = id;
  current_packets_ = entry.item.input.packets.get();
  lock.unlock();
  last.reset();
  if (!current_) reopen(entry);
  return *current_;
}

}  // namespace periphon::engine
