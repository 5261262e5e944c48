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

std::unique_ptr<Source> Playlist::open(const Input& input) const {
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    refuse_to_overwrite(*path, options_.head_log);
  return std::make_unique<Source>(
      input, notices_, Source::Use{.decoded = options_.target == Target::decoded, .endless = true},
      &abandoned_);
}

void Playlist::prepare(Source& source, const render::Layout& layout) const {
  source.set_layout(layout);
  source.use_threads(
      options_.decode_threads > 0
          ? options_.decode_threads
          : std::min(usable_cores(), source.useful_threads(live_channels_per_thread)));
}

render::Layout Playlist::prepare_filters(const Source& source, const PartRegistry& parts) const {
  // These targets have as many channels as their input, so the first input decides for all.
  const bool fixed = options_.target == Target::field || options_.target == Target::decoded;
  if (!fixed || size() == 0)
    return parts.factory()->choose_layout(source.content(), options_.keep_going);
  const render::Layout& layout = at(0).layout;
  if (source.layout().order > layout.order && !options_.max_order) {
    notices_.about(source.name())
        .say(NoticeCode::order_reduced,
             "is reduced to the order of the first input, which fixed the output's channels");
  }
  parts.factory()->prepare_reverbs(source.content(), layout, options_.keep_going);
  return layout;
}

std::size_t Playlist::add(const Input& input, std::unique_ptr<Source> source,
                          const PartRegistry& parts) {
  check_resampling(source->name(), source->sample_rate_hz(), parts.factory()->sample_rate_hz());
  const render::Layout own_layout = source->layout();
  const render::Layout layout = prepare_filters(*source, parts);
  prepare(*source, layout);
  const Content content = source->content();
  if (size() == 0) output_channels_ = parts.output_channels(content, parts.levels());
  const auto gain =
      std::make_shared<std::atomic<float>>(checked_gain(content, parts.levels(), parts));
  const auto* path = std::get_if<std::filesystem::path>(&input.bytes);
  const auto* callbacks = std::get_if<ReadCallbacks>(&input.bytes);
  std::error_code error;
  const bool reopenable = path != nullptr ? *path != "-" && !codecs::is_windows_device(*path) &&
                                                std::filesystem::is_regular_file(*path, error)
                                          : callbacks == nullptr || callbacks->size.has_value();
  Item item{input,      source->info(),        own_layout,         layout, content, gain,
            reopenable, source->start_frame(), source->end_frame()};
  const std::lock_guard lock(mutex_);
  if (items_.empty() || !reopenable) unplayed_[items_.size()] = std::move(source);
  items_.push_back(std::move(item));
  return items_.size() - 1;
}

float Playlist::checked_gain(const Content& content, const Levels& levels,
                             const PartRegistry& parts) const {
  const LevelSelection selection =
      select_levels(content, levels, parts.factory()->output_speakers(), notices_);
  if (parts.output_channels(content, levels) != output_channels_)
    throw UsageError(content.name +
                     ": this downmix would change the output's channels; choose it before playing, "
                     "or another output");
  return playing_gain(content, levels, selection, notices_.about(content.name));
}

void Playlist::apply_levels(const Levels& levels, const PartRegistry& parts) const {
  std::vector<float> gains;
  for (std::size_t item = 0; item < size(); ++item)
    gains.push_back(checked_gain(at(item).content, levels, parts));
  for (std::size_t item = 0; item < gains.size(); ++item) *at(item).gain = gains[item];
}

std::size_t Playlist::size() const {
  const std::lock_guard lock(mutex_);
  return items_.size();
}

const Playlist::Item& Playlist::at(std::size_t index) const {
  const std::lock_guard lock(mutex_);
  if (index >= items_.size())
    throw UsageError(
        fmt::format("there is no item {}; the list has {}, counted from 0", index, items_.size()));
  return items_[index];
}

bool Playlist::can_loop() const {
  const std::lock_guard lock(mutex_);
  return std::all_of(items_.begin(), items_.end(), [](const Item& item) { return item.seekable; });
}

void Playlist::reopen(const Item& item) {
  if (!item.seekable)
    throw InputError(item.input.name + ": a pipe cannot be played twice; save it as a file first");
  auto source = open(item.input);
  if (item.content.scene) source->follow(item.content.scene);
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

Source& Playlist::source_of(std::size_t index) {
  if (current_ && current_index_ == index) return *current_;
  current_.reset();
  {
    const std::lock_guard lock(mutex_);
    if (auto kept = unplayed_.extract(index)) current_ = std::move(kept.mapped());
  }
  if (!current_) reopen(at(index));
  current_index_ = index;
  return *current_;
}

}  // namespace periphon::engine
