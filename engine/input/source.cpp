#include "input/source.hpp"

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "codecs/speaker_layout.hpp"
#include "input/host_scene.hpp"
#include "input/open_input.hpp"
#include "render/denormals.hpp"
#include "scene/public_scene.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t source_piece_frames = 1024;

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
    options.as_it_arrives = use.as_it_arrives;
    options.keep_waiting = use.keep_waiting;
    options.playback = use.playback;
    reader_ = open_input(input, options, !use.never_waits, abandoned);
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
