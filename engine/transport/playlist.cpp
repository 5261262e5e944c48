#include "transport/playlist.hpp"

#include <set>

#include "base/file_errors.hpp"
#include "input/normalisation.hpp"

namespace periphon::engine {
namespace {

/// One core decodes about this many Opus channels in a twentieth of real time.
constexpr std::size_t live_channels_per_thread = 52;

/// An item is opened again for each pass, and would repeat itself.
NoticeHandler without_repeats(NoticeHandler on_notice) {
  struct Said {
    std::mutex mutex;
    std::set<std::string> lines;
  };
  return
      [on_notice = std::move(on_notice), said = std::make_shared<Said>()](const std::string& line) {
        const std::lock_guard lock(said->mutex);
        if (on_notice && said->lines.insert(line).second) on_notice(line);
      };
}

}  // namespace

Playlist::Playlist(const PlayerOptions& options) : options_(options) {
  options_.on_notice = without_repeats(options.on_notice);
}

std::unique_ptr<Source> Playlist::open(const Input& input) const {
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    refuse_to_overwrite(*path, options_.head_log);
  return std::make_unique<Source>(
      input, options_.on_notice,
      Source::Use{.decoded = options_.target == Target::decoded, .endless = true}, &abandoned_);
}

void Playlist::prepare(Source& source, const render::Layout& layout) const {
  source.set_layout(layout);
  source.use_threads(
      options_.decode_threads > 0
          ? options_.decode_threads
          : std::min(usable_cores(), source.useful_threads(live_channels_per_thread)));
}

std::size_t Playlist::add(const Input& input, std::unique_ptr<Source> source,
                          RendererFactory& factory) {
  // These targets have as many channels as their input, so the first input decides for all.
  const bool fixed = options_.target == Target::field || options_.target == Target::decoded;
  const render::Layout layout =
      fixed && size() > 0 ? at(0).layout : factory.choose_layout(source->content());
  if (fixed && size() > 0 && source->layout().order > layout.order && !options_.max_order) {
    options_.on_notice(
        source->name() +
        ": is reduced to the order of the first input, which fixed the output's channels");
  }
  prepare(*source, layout);
  const Content content = source->content();
  if (size() == 0) output_channels_ = factory.make(content)->output_channels();
  const auto gain =
      std::make_shared<std::atomic<float>>(checked_gain(content, factory.levels(), factory));
  const auto* path = std::get_if<std::filesystem::path>(&input.bytes);
  const auto* callbacks = std::get_if<ReadCallbacks>(&input.bytes);
  std::error_code error;
  const bool reopenable = path != nullptr
                              ? *path != "-" && std::filesystem::is_regular_file(*path, error)
                              : callbacks == nullptr || callbacks->size.has_value();
  Item item{input,
            source->info(),
            layout,
            content,
            gain,
            reopenable,
            source->start_frame(),
            source->end_frame()};
  const std::lock_guard lock(mutex_);
  if (items_.empty() || !reopenable) unplayed_[items_.size()] = std::move(source);
  items_.push_back(std::move(item));
  return items_.size() - 1;
}

float Playlist::checked_gain(const Content& content, const Levels& levels,
                             RendererFactory& factory) const {
  const LevelSelection selection = factory.selection(content, levels);
  if (factory.make(content, levels)->output_channels() != output_channels_)
    throw UsageError(content.name +
                     ": this downmix would change the output's channels; choose it before playing, "
                     "or another output");
  return playing_gain(content, levels, selection, factory.notices_about(content));
}

void Playlist::apply_levels(const Levels& levels, RendererFactory& factory) const {
  std::vector<float> gains;
  for (std::size_t item = 0; item < size(); ++item)
    gains.push_back(checked_gain(at(item).content, levels, factory));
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

Source& Playlist::source_of(std::size_t index) {
  if (current_ && current_index_ == index) return *current_;
  current_.reset();
  {
    const std::lock_guard lock(mutex_);
    if (auto kept = unplayed_.extract(index)) current_ = std::move(kept.mapped());
  }
  if (!current_) {
    const Item& item = at(index);
    if (!item.seekable)
      throw InputError(item.input.name +
                       ": a pipe cannot be played twice; save it as a file first");
    current_ = open(item.input);
    if (item.content.scene) current_->follow(item.content.scene);
    prepare(*current_, item.layout);
  }
  current_index_ = index;
  return *current_;
}

}  // namespace periphon::engine
