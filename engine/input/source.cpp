#include "input/source.hpp"

#include <set>

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "codecs/speaker_layout.hpp"
#include "input/host_scene.hpp"
#include "render/denormals.hpp"
#include "scene/public_scene.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t source_piece_frames = 1024;
/// A field is padded to this order if loudspeakers are placed in it.
constexpr std::size_t least_order_for_speakers = 3;

std::shared_ptr<codecs::ByteSource> open_bytes(const Input& input,
                                               const std::atomic<bool>* abandoned) {
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    return codecs::open_file(*path, abandoned);
  if (const auto* memory = std::get_if<std::span<const std::uint8_t>>(&input.bytes))
    return codecs::open_memory(*memory);
  const auto& callbacks = std::get<ReadCallbacks>(input.bytes);
  if (!callbacks.read) throw UsageError(input.name + ": has no read callback; set one");
  return codecs::open_callback(
      [read = callbacks.read, abandoned](std::uint64_t offset, std::span<std::uint8_t> out) {
        // A stream can go on for ever and give no audio.
        if (abandoned != nullptr && *abandoned) codecs::fail("is no longer being played");
        try {
          return read(offset, out);
        } catch (const std::exception& error) {
          codecs::fail("cannot be read at byte {} ({}); check where it comes from", offset,
                       error.what());
        }
      },
      callbacks.size);
}

/// An ADM file's tracks can be taken as they are. glTF has none of its own, so it is always a
/// scene.
codecs::ReadOptions read_options(const Input& input, bool decoded) {
  codecs::ReadOptions options;
  options.track = input.track;
  options.mix = input.mix;
  options.allow_outside = input.scene.allow_outside;
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes);
      path != nullptr && *path != "-")
    options.path = *path;
  options.scene = {options.path ? std::optional(options.path->parent_path()) : std::nullopt,
                   input.scene.allow_outside, input.scene.programme,
                   decoded || input.format != InputFormat::automatic ||
                       !input.channel_map.empty() || !input.join.empty()};
  return options;
}

std::optional<codecs::Convention> convention_of(InputFormat format) {
  using codecs::Convention;
  switch (format) {
    case InputFormat::ambix:
      return Convention::ambix;
    case InputFormat::n3d:
      return Convention::n3d;
    case InputFormat::fuma:
      return Convention::fuma;
    case InputFormat::tbe:
      return Convention::tbe;
    case InputFormat::a_format:
      return Convention::a_format;
    case InputFormat::youtube:
      return Convention::youtube;
    case InputFormat::loudspeakers:
      return Convention::loudspeakers;
    default:
      return std::nullopt;
  }
}

void check_selection(const Input& input) {
  if (input.tracks.size() + input.join.size() > codecs::max_channels)
    throw UsageError(fmt::format("{}: at most {} tracks and files can be joined; give fewer",
                                 input.name, codecs::max_channels));
  if (std::set(input.tracks.begin(), input.tracks.end()).size() < input.tracks.size())
    throw UsageError(input.name + ": a track is listed twice; give each once");
  if (std::ranges::count(input.join, "-") > 0)
    throw UsageError(input.name +
                     ": standard input cannot be joined to it; save that as a file first");
  if (input.packets && !input.join.empty())
    throw UsageError(
        input.name +
        ": is a packet stream, which cannot be joined to other channels; leave those channels out");
  if (std::holds_alternative<Scene>(input.bytes) && !input.join.empty())
    throw UsageError(
        input.name +
        ": is a scene, which cannot be joined to other channels; leave those channels out");
}

}  // namespace

codecs::Playback playback_for(const RenderOptions& options) {
  using Kind = codecs::Playback::Kind;
  if (options.target == Target::decoded) return {Kind::decoded};
  if (options.target == Target::mono) return {Kind::loudspeakers, {1}};
  if (options.target == Target::stereo) return {Kind::loudspeakers, {2}};
  if (options.target != Target::loudspeakers) return {};
  codecs::Playback playback{Kind::loudspeakers};
  const auto layout = codecs::preset_layout(options.loudspeakers).value_or(codecs::SpeakerLayout{});
  for (const auto& speaker : layout.speakers) {
    ++(speaker.elevation_degrees > 0   ? playback.speakers.upper
       : speaker.elevation_degrees < 0 ? playback.speakers.lower
                                       : playback.speakers.middle);
  }
  return playback;
}

Source::Source(const Input& input, const NoticeSink& notices, const Use& use,
               const std::atomic<bool>* abandoned)
    : name_(input.name == "-" ? "standard input" : input.name),
      notices_(notices.about(name_)),
      reporter_(notices_.reporter(input.strict)),
      overrides_{convention_of(input.format), input.channel_map},
      decoded_(use.decoded),
      first_order_only_(use.first_order_only) {
  check_selection(input);
  naming_file<InputError>(name_, [&] {
    codecs::ReadOptions options = read_options(input, use.decoded);
    options.reporter = {[this](codecs::NoticeKind kind, const std::string& text) {
                          was_cut_short_ = was_cut_short_ || kind == codecs::NoticeKind::cut_short;
                          reporter_.notice(kind, text);
                        },
                        reporter_.strict};
    options.for_each = [this](std::size_t count, const auto& job) { pool_.for_each(count, job); };
    const auto* built = std::get_if<Scene>(&input.bytes);
    options.as_it_arrives = use.as_it_arrives;
    options.keep_waiting = use.keep_waiting;
    options.playback = use.playback;
    reader_ = input.packets ? codecs::open_packets(input.packets, options, !use.never_waits)
              : built != nullptr
                  ? open_host_scene(*built, options)
                  : codecs::open_reader(open_bytes(input, abandoned), options,
                                        {input.tracks, input.join, overrides_.convention});
    auto levels = std::make_shared<codecs::LevelMetadata>(reader_->description().levels);
    levels->drc_codec = reader_->description().parts.front().drc_codec;
    levels_ = std::move(levels);
    if (reader_->description().scene) return open_scene(input, use);
    for (const codecs::Part& part : reader_->description().parts) {
      const render::Layout needed = layout_of(part);
      if (const render::Layout own = own_layout_of(part);
          std::ranges::count(link_layouts_, own) == 0)
        link_layouts_.push_back(own);
      layout_.order = std::max(layout_.order, needed.order);
      layout_.head_locked_channels =
          std::max(layout_.head_locked_channels, needed.head_locked_channels);
    }
    if (!decoded_) find_shared_speakers(use.playback);
  });
  if (!reader_->description().scene &&
      !(input.scene.changes.empty() && input.scene.programme.empty()))
    throw UsageError(name_ +
                     ": is not played as a scene, so it has no objects or programmes; leave out "
                     "the options for them");
  if (input.mix && reader_->description().mixes.empty())
    throw UsageError(name_ + codecs::advise(": is not IAMF, so it has no mixes; leave out --mix"));
  set_range(input, use.endless);
}

void Source::find_shared_speakers(const codecs::Playback& playback) {
  const auto& parts = reader_->description().parts;
  speakers_ = meaning_of(parts.front()).speakers;
  if (playback.kind == codecs::Playback::Kind::loudspeakers)
    speakers_beside_ = parts.front().labels.speakers_after_field;
  for (const codecs::Part& part : parts) {
    if (speakers_.empty() && speakers_beside_.empty()) return;
    const codecs::Meaning meaning = meaning_of(part);
    if (meaning.order || meaning.speakers != speakers_) speakers_.clear();
    if (!meaning.order || meaning.speakers != speakers_beside_) speakers_beside_.clear();
  }
}

void Source::open_scene(const Input& input, const Use& use) {
  const auto& model = reader_->description().scene;
  if (!model->fault.empty() && !use.only_info) throw codecs::FileError(model->fault);
  using Channels = LiveScene::Channels;
  follow(std::make_shared<LiveScene>(model, input.scene, name_, notices_,
                                     use.decoded   ? Channels::own
                                     : use.endless ? Channels::shared_with_triggers
                                                   : Channels::shared));
  if (const auto* built = std::get_if<Scene>(&input.bytes)) apply_shapes(*built, *scene_);
  layout_ = scene_->layout();
  if (const auto frames = reader_->description().frames; frames && model->end_seconds) {
    const double seconds = *model->end_seconds - model->start_seconds.value_or(0);
    if (seconds + 1e-3 < seconds_in(*frames, sample_rate_hz()))
      notices_.say(
          NoticeCode::channels_left_out,
          fmt::format("its programme ends after {:.3f} s, so the rest is silent", seconds));
  }
  if (!decoded_) return;
  scene_.reset();
  layout_ = {std::nullopt, model->channels};
}

void Source::follow(const std::shared_ptr<LiveScene>& scene) {
  const codecs::Scene* own = reader_->description().scene.get();
  if (own == nullptr || own->channels != scene->model().channels ||
      own->media.size() != scene->model().media.size())
    throw InputError(name_ + ": has changed since it was opened; play it again");
  scene_ = scene;
  reader_->follow(scene->media_starts(), scene->sharing());
  mixer_.reset();
}

std::size_t Source::channels() const {
  return scene_ ? scene_->sharing().channels
                : placed_channels() + layout_.head_locked_channels + speakers_beside_.size() +
                      subs_.channels();
}

std::vector<std::filesystem::path> Source::other_files() const {
  const auto& scene = reader_->description().scene;
  if (!scene) return reader_->description().other_files;
  std::vector<std::filesystem::path> paths = scene->buffer_files;
  for (const codecs::SceneMedia& media : scene->media) {
    for (const auto& file : media.files) {
      if (!file.bytes) paths.push_back(file.path);
    }
  }
  return paths;
}

void Source::set_range(const Input& input, bool endless) {
  constexpr double max_seconds = 1e9;
  const double duration = input.duration_seconds.value_or(1);
  if (!(input.start_seconds >= 0 && input.start_seconds <= max_seconds && duration > 0)) {
    throw UsageError(name_ +
                     ": the start or duration is out of range; give a start from 0 and a duration "
                     "above 0, in seconds");
  }
  start_frame_ = static_cast<std::int64_t>(frames_in(input.start_seconds, sample_rate_hz()));
  end_frame_ = reader_->description().frames;
  if (reader_->description().endless && (endless || input.duration_seconds)) {
    if (!input.duration_seconds)
      notices_.say(NoticeCode::endless_input,
                   "its media loops or waits for a trigger, so it plays until it is stopped");
    reader_->run_on();
    end_frame_.reset();
  }
  if (!(input.pad_to_seconds >= 0 && input.pad_to_seconds <= max_seconds))
    throw UsageError(name_ + ": the time to pad to is out of range; give seconds from 0");
  if (const auto padded =
          static_cast<std::int64_t>(frames_in(input.pad_to_seconds, sample_rate_hz()));
      end_frame_ && padded > *end_frame_)
    end_frame_ = padded_frames_ = padded;
  if (end_frame_ && start_frame_ > 0 && start_frame_ >= *end_frame_) {
    throw InputError(fmt::format("{}: is only {:.3f} s long; choose a start before that", name_,
                                 seconds_in(*end_frame_, sample_rate_hz())));
  }
  if (input.duration_seconds) {
    const auto end = start_frame_ + static_cast<std::int64_t>(frames_in(
                                        std::min(duration, max_seconds), sample_rate_hz()));
    ends_early_ = !end_frame_ || end < *end_frame_;
    if (ends_early_) end_frame_ = end;
  }
}

codecs::Meaning Source::meaning_of(const codecs::Part& part) const {
  return codecs::interpret(part.to_channels.rows, part.sand_channels, part.labels, overrides_,
                           reporter_);
}

render::Layout Source::layout_of(const codecs::Part& part) const {
  render::Layout layout = own_layout_of(part);
  if (!decoded_ && !part.labels.speakers_after_field.empty() && !first_order_only_)
    layout.order = std::max(layout.order.value_or(0), least_order_for_speakers);
  return layout;
}

render::Layout Source::own_layout_of(const codecs::Part& part) const {
  if (decoded_) return {std::nullopt, part.to_channels.rows};
  const codecs::Meaning meaning = meaning_of(part);
  std::optional<std::size_t> order = meaning.order;
  if (first_order_only_ && order > 1U) order = 1;
  return {meaning.speakers.empty() || order ? order : render::source_order,
          meaning.head_locked ? 2U : 0U};
}

std::optional<std::pair<render::Layout, std::size_t>> Source::sub_layout_of(
    const codecs::Part& part) const {
  render::Layout own = own_layout_of(part);
  if (subs_.upmixed && own.order == 1U)
    return std::pair(subs_.layouts.back(), channels() - subs_.layouts.back().channels());
  own.order = std::min(own.order, layout_.order);
  std::size_t first = channels() - subs_.channels();
  for (const render::Layout& sub : subs_.layouts) {
    if (sub == own) return std::pair(sub, first);
    first += sub.channels();
  }
  return std::nullopt;
}

codecs::Matrix Source::channel_matrix(const codecs::Part& part) const {
  if (scene_) return codecs::Matrix::identity(channels());
  const codecs::Meaning meaning = decoded_ ? codecs::Meaning{} : meaning_of(part);
  const codecs::Matrix scene =
      decoded_ ? codecs::Matrix::identity(part.to_channels.rows) : meaning.from_channels;
  const std::size_t locked = decoded_ ? scene.rows : meaning.head_locked ? 2 : 0;
  // Only a later link of a pipe can differ from the speakers that were fixed.
  const bool fits = speakers_.empty() ? layout_.order.has_value() : meaning.speakers == speakers_;
  const std::size_t placed = scene.rows - locked;
  if (locked > layout_.head_locked_channels || (placed > 0 && !fits)) {
    notices_.say(NoticeCode::channels_left_out,
                 "it has channels that the output lacks, as earlier audio fixed the output's "
                 "channels; they are left out");
  }

  const auto sub = sub_layout_of(part);
  const render::Layout own = sub ? sub->first : layout_;
  const std::size_t kept = first_order_only_ && speakers_.empty()
                               ? std::min<std::size_t>(4, placed_channels())
                               : placed_channels();
  const std::size_t field = placed - meaning.speakers.size();
  const bool mixed = field > 0 && field < placed;  // Then only the field has a lower order.
  const std::size_t speaker_order = (mixed ? layout_ : own).order.value_or(0);
  codecs::Matrix fit(channels(), scene.rows);
  for (std::size_t index = 0; index < placed && fits; ++index) {
    if (index < field || !speakers_.empty()) {
      if (index < kept) fit(index, index) = 1;
      continue;
    }
    if (!speakers_beside_.empty()) {
      fit(layout_.channels() + index - field, index) = 1;
      continue;
    }
    const codecs::Speaker& speaker = meaning.speakers[index - field];
    const auto order = static_cast<unsigned>(speaker.low_frequency ? 0 : speaker_order);
    const auto gains = source_gains(order, speaker.azimuth_degrees, speaker.elevation_degrees);
    for (std::size_t acn = 0; acn < gains.size(); ++acn) fit(acn, index) = gains[acn];
  }
  for (std::size_t index = 0; index < std::min(locked, layout_.head_locked_channels); ++index) {
    fit(placed_channels() + index, placed + index) = 1;
  }
  for (std::size_t row = 0; sub && row < own.channels(); ++row) {
    const std::size_t in_whole = own.channel_in(layout_, row);
    for (std::size_t column = 0; column < (mixed ? field : fit.columns); ++column)
      fit(sub->second + row, column) = fit(in_whole, column);
  }
  return fit * scene;
}

codecs::Matrix Source::input_matrix(const codecs::Part& part) const {
  if (scene_ && !scene_->model().media.empty()) return channel_matrix(part);
  return channel_matrix(part) * part.to_channels;
}

Content Source::content() const {
  if (scene_)
    return {.layout = layout_,
            .levels = levels_,
            .name = name_,
            .scene = scene_,
            .scene_channels = channels()};
  const codecs::Part& part = reader_->description().parts.front();
  Content content{layout_, speakers_,        {},   speakers_.empty() ? layout_.field_channels() : 0,
                  levels_, sample_rate_hz(), name_};
  content.link_layouts = link_layouts_;
  content.speakers_beside = speakers_beside_;
  content.subs = subs_;
  const codecs::Matrix matrix = channel_matrix(part);
  for (std::size_t row = 0; row < matrix.rows - subs_.channels(); ++row) {
    const auto gains = std::span(matrix.gains).subspan(row * matrix.columns, matrix.columns);
    const auto strongest =
        std::ranges::max_element(gains, {}, [](float gain) { return std::abs(gain); });
    content.file_channels.push_back(
        *strongest != 0 ? std::optional(static_cast<std::size_t>(strongest - gains.begin()))
                        : std::nullopt);
  }
  content.file_channels.resize(matrix.rows);
  if (decoded_ && part.labels.speakers.size() + part.sand_channels == matrix.rows &&
      matrix.rows == part.to_channels.rows) {
    content.speakers = part.labels.speakers;
    content.layout.head_locked_channels = part.sand_channels;
  } else if (const auto shape = codecs::field_shape(matrix.rows - part.sand_channels);
             decoded_ && shape && shape->order > 0) {
    content.field_channels = shape->field_channels();
  }
  return content;
}

void Source::set_layout(const ChosenLayout& chosen) {
  layout_ = chosen.whole;
  subs_ = chosen.subs;
  if (!decoded_ && !layout_.order) speakers_.clear();
  upmix_ = subs_.upmixed ? std::make_unique<UpmixReader>(layout_.order.value_or(0), channels(),
                                                         sample_rate_hz(), seekable())
                         : nullptr;
  mixer_.reset();
}

std::size_t Source::useful_threads(std::size_t channels_per_thread) const {
  const codecs::Part& part = reader_->description().parts.front();
  if (!part.decodes_in_parallel) return 1;
  const auto used = input_matrix(part).used_columns();
  const auto channels = static_cast<std::size_t>(std::count(used.begin(), used.end(), true));
  return std::max<std::size_t>(1, (channels + channels_per_thread - 1) / channels_per_thread);
}

void Source::use_threads(std::size_t threads) {
  check_threads(threads);
  pool_.start(threads);
}

/// A pipe's layout is fixed by its first link.
void Source::say_how_link_is_fitted(const codecs::Part& part) const {
  const auto own = layout_of(part).order;
  if (own > layout_.order) {
    notices_.say(NoticeCode::order_reduced,
                 "a later link of its chain has a higher order than the first, and is reduced to "
                 "it; a file, unlike a pipe, would play at its full order");
  } else if (own && own < std::min(layout_.order, link_layouts_.front().order) &&
             !sub_layout_of(part)) {
    notices_.say(NoticeCode::value_assumed,
                 "a later link of its chain has a lower order than the first, and is padded to it, "
                 "which sounds duller; a file, unlike a pipe, plays each link at its own order");
  }
}

void Source::follow_part() {
  if (mixer_ && mixer_part_ == reader_->part()) return;
  const codecs::Part& part = reader_->description().parts[reader_->part()];
  if (!seekable() && reader_->part() > 0) say_how_link_is_fitted(part);
  codecs::Matrix matrix = input_matrix(part);
  reader_->use_only(matrix.used_columns());
  mixer_.emplace(matrix.rows, matrix.columns, std::move(matrix.gains), kernels());
  mixer_part_ = reader_->part();
}

void Source::follow_stored_drc() {
  if (!drc_choice_) return;
  std::vector<StoredDrcUse> uses = drc_choice_->get();
  if (uses == stored_drc_) return;
  stored_drc_ = std::move(uses);
  const codecs::Matrix& to_channels = reader_->description().parts[reader_->part()].to_channels;
  std::vector coded(to_channels.columns, codecs::StoredDrc::none);
  for (const StoredDrcUse& use : stored_drc_) {
    for (std::size_t column = 0; column < coded.size(); ++column) {
      const auto feeds = [&](std::size_t row) {
        return row < to_channels.rows && to_channels(row, column) != 0;
      };
      if (use.channels.empty() || std::ranges::any_of(use.channels, feeds))
        coded[column] = use.kind;
    }
  }
  reader_->use_stored_drc(coded);
}

std::size_t Source::pad(render::Planes out) {
  const auto frames = std::clamp<std::int64_t>(padded_frames_ - position_, 0,
                                               static_cast<std::int64_t>(out.frames));
  silence(out.frame_range(0, static_cast<std::size_t>(frames)));
  position_ += frames;
  return static_cast<std::size_t>(frames);
}

std::size_t Source::decode_piece(render::Planes out) {
  return naming_file<InputError>(name_, [&] {
    follow_part();
    follow_stored_drc();
    const codecs::Block coded = reader_->read(out.frames);
    if (coded.frames == 0) return pad(out);
    position_ += static_cast<std::int64_t>(coded.frames);
    follow_part();  // The read may have crossed into another link.
    const render::FlushDenormals flush;
    mixer_->process(to_planes(coded, mixer_->inputs()), out.frame_range(0, coded.frames));
    return coded.frames;
  });
}

std::size_t Source::read_piece(render::Planes out) {
  if (!upmix_) return decode_piece(out);
  return upmix_->read(out,
                      [this](render::Planes destination) { return decode_piece(destination); });
}

std::size_t Source::read_into(render::Planes out) {
  std::size_t done = 0;
  while (done < out.frames) {
    const std::size_t count = read_piece(out.frame_range(done, out.frames - done));
    if (count == 0) break;
    done += count;
  }
  return done;
}

codecs::Block Source::read(std::size_t max_frames) {
  if (piece_.channels() != channels()) piece_ = render::Buffer(channels(), source_piece_frames);
  const render::Planes piece = piece_.planes();
  const render::Planes destination =
      piece.frame_range(0, std::min(max_frames, source_piece_frames));
  // What a live stream has given is not kept waiting for more.
  return to_block(
      piece.frame_range(0, seekable() ? read_into(destination) : read_piece(destination)));
}

std::int64_t Source::seek_near(std::int64_t frame) {
  const auto seek_reader = [this](std::int64_t to) {
    if (!seekable()) to = std::max(to, position_);
    const std::int64_t in_file =
        padded_frames_ > 0 ? std::min(to, reader_->description().frames.value_or(to)) : to;
    return position_ = to - in_file +
                       naming_file<InputError>(name_, [&] { return reader_->seek_near(in_file); });
  };
  return upmix_ ? upmix_->seek_near(frame, seek_reader) : seek_reader(frame);
}

codecs::Opening Source::opening_of(std::size_t object, std::size_t max_frames,
                                   std::size_t rate_hz) const {
  return naming_file<InputError>(name_,
                                 [&] { return reader_->opening_of(object, max_frames, rate_hz); });
}

}  // namespace periphon::engine
