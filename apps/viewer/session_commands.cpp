#include <fmt/format.h>

#include <algorithm>

#include "viewer/names.hpp"
#include "viewer/session.hpp"

namespace periphon::viewer {
namespace {

using web::Form;

double value_within(const Form& form, double low, double high) {
  const double value = form.number("value");
  if (value < low || value > high)
    throw UsageError(
        fmt::format("{} cannot be {}; use {} to {}", form.text("do"), value, low, high));
  return value;
}

/// An empty value leaves the choice to the file.
bool is_automatic(const Form& form) { return form.text("value").empty(); }

template <class Value, std::size_t Count>
Value value_named(const Form& form, const std::array<const char*, Count>& names) {
  const auto found = std::ranges::find(names, form.text("value"));
  if (found == names.end())
    throw UsageError(fmt::format("{} cannot be \"{}\"", form.text("do"), form.text("value")));
  return static_cast<Value>(found - names.begin());
}

}  // namespace

void Session::command(const Form& form) {
  const std::lock_guard one_at_a_time(command_mutex_);
  const auto found = commands_.find(form.text("do"));
  if (found == commands_.end()) throw UsageError("there is no such command");
  try {
    found->second(form);
  } catch (const Error&) {
    ++revision_;
    throw;
  }
  ++revision_;
}

Session::Commands Session::transport_commands() {
  return {
      {"play", [this](const Form&) { play(); }},
      {"pause", [this](const Form&) { pause(); }},
      {"play-pause",
       [this](const Form&) {
         player_status().state == PlayerStatus::State::playing ? pause() : play();
       }},
      {"seek", [this](const Form& form) { seek(form.number("value")); }},
      {"skip",
       [this](const Form& form) { seek(player().position().seconds + form.number("value")); }},
      {"speed", [this](const Form& form) { choose(choices_.speed, value_within(form, 0.5, 2)); }},
      {"recentre", [this](const Form&) { recentre(); }},
      {"loop", [this](const Form& form) {
         if (finished()) pause();
         choose(choices_.loop, form.number("value") != 0);
       }}};
}

Session::Commands Session::output_commands() {
  return {
      {"volume", [this](const Form& form) { set_volume(form.number("value")); }},
      {"volume-by",
       [this](const Form& form) { set_volume(choices_.volume_db + form.number("value")); }},
      {"head-locked",
       [this](const Form& form) {
         const LevelRange range;
         choose(choices_.head_locked_db,
                std::clamp(form.number("value"), range.min_db, range.max_db));
       }},
      {"focus",
       [this](const Form& form) { choose(choices_.focus.outside_db, value_within(form, -60, 0)); }},
      {"focus-width",
       [this](const Form& form) {
         choose(choices_.focus.width_degrees, value_within(form, 1, 360));
       }},
      {"device", [this](const Form& form) { change_device(form.text("value")); }},
      {"find-devices", [this](const Form&) { media_ ? reopen(item()) : list_devices(); }},
      {"ears",
       [this](const Form& form) { change_hrtf_set(form.index("value", hrtf_sets_.size())); }},
      {"upmix", [this](const Form& form) { change_upmix(form.number("value") != 0); }},
      {"drc",
       [this](const Form& form) {
         Levels levels = choices_.levels;
         levels.drc = form.text("value");
         change_levels(levels);
       }},
      {"loudness", [this](const Form& form) {
         Levels levels = choices_.levels;
         levels.loudness_lufs =
             is_automatic(form) ? std::nullopt : std::optional(form.number("value"));
         change_levels(levels);
       }}};
}

Session::Commands Session::file_commands() {
  const auto with_sound = [this](void (*change)(const Form&, Input&)) {
    return [this, change](const Form& form) {
      Item changed = item();
      change(form, changed.sound);
      changed.changes.clear();
      reopen(std::move(changed));
    };
  };
  return {
      {"open", [this](const Form& form) { open_file(folders_.file(form.text("value"))); }},
      {"item",
       [this](const Form& form) {
         const std::size_t index = form.index("value", items_.size());
         open(index, items_[index], 0, true);
       }},
      {"next", [this](const Form&) { step_through_playlist(true); }},
      {"previous", [this](const Form&) { step_through_playlist(false); }},
      {"remove", [this](const Form& form) { remove_item(form.index("value", items_.size())); }},
      {"sound-file",
       [this](const Form& form) {
         const auto sound = is_automatic(form) ? item().file : folders_.file(form.text("value"));
         reopen({item().file, Input(sound), item().picture, item().picture_is_from_page});
       }},
      {"track", with_sound([](const Form& form, Input& sound) {
         sound.tracks.clear();
         if (!is_automatic(form)) sound.tracks = {form.index("value", 4097)};
         sound.mix.reset();
       })},
      {"mix", with_sound([](const Form& form, Input& sound) {
         sound.mix.reset();
         if (!is_automatic(form))
           sound.mix = static_cast<std::uint32_t>(value_within(form, 0, 4294967295));
       })},
      {"input-format", with_sound([](const Form& form, Input& sound) {
         sound.format = value_named<InputFormat>(form, input_format_names);
       })},
      {"projection",
       [this](const Form& form) {
         change_picture({value_named<Projection>(form, projection_names), item().picture.packing});
       }},
      {"stereo",
       [this](const Form& form) {
         PictureOptions options{item().picture.projection};
         if (!is_automatic(form))
           options.packing = value_named<PictureInfo::Packing>(form, packing_names);
         change_picture(options);
       }},
      {"object", [this](const Form& form) {
         change_object({form.text("id"), form.text("key"), form.number("value")});
       }}};
}

void Session::play() {
  if (player_status().state == PlayerStatus::State::failed) recover();
  if (finished()) player().seek(0);
  player().play();
  playing_ = true;
  map_is_outdated_ = false;
}

void Session::pause() {
  if (player_) player_->pause();
  playing_ = false;
}

void Session::seek(double seconds) {
  // A player that has run out is still set to play.
  if (finished()) pause();
  player().seek(seconds);
  map_is_outdated_ = !playing_;
}

/// Tries again after a lost device, or a file that could not be read.
void Session::recover() {
  try {
    player().throw_if_failed();
  } catch (const Error& error) {
    if (!player_ || dynamic_cast<const DeviceError*>(&error) == nullptr)
      return open(current_, item(), player_status().position.seconds, false);
    list_devices();
    player_->set_device(device_options(choices_.device));
  }
}

void Session::recentre() {
  if (tracker_) {
    tracker_at_recentre_ = tracker_->status();
    if (player_) player_->recentre();
  }
  look(Pose::from_angles(media_ && media_->picture ? media_->picture->initial_view : Angles{}));
}

void Session::set_volume(double decibels) {
  choose(choices_.volume_db, std::clamp(decibels, volume_range_.min_db, volume_range_.max_db));
  unstored_.volume_db = choices_.volume_db;
}

void Session::change_device(const std::string& device) {
  if (player_) player_->set_device(device_options(device));
  set(choices_.device, device);
  device_is_stored_ = false;
  unstored_.device = device_named(devices_, device);
  if (media_ && !player_) reopen(item());
}

void Session::change_hrtf_set(std::size_t index) {
  Hrtf hrtf = setup_.options.hrtf;
  hrtf.sofa = hrtf_sets_[index];
  if (player_) player_->set_hrtf(hrtf);
  set(choices_.hrtf, hrtf.sofa);
  hrtf_is_stored_ = false;
  unstored_.hrtf = real_path(hrtf.sofa);
}

void Session::change_levels(const Levels& levels) {
  player().set_levels(levels);
  set(choices_.levels, levels);
}

void Session::change_object(const ObjectChange& change) {
  const double value = player().scene(0).set(change);
  const std::unique_lock lock(mutex_);
  items_[current_].note_change({change.id, change.key, value});
}

void Session::change_picture(const PictureOptions& options) {
  if (!media_ || !media_->stored_picture) throw UsageError("there is no video");
  notices_.forget(media_->guess_notice);
  const std::unique_lock lock(mutex_);
  std::erase(media_->notices, media_->guess_notice);
  Item& changed = items_[current_];
  changed.picture = options;
  changed.picture_is_from_page = true;
  media_->picture = picture_for(changed, *media_->stored_picture);
}

void Session::change_upmix(bool upmix) {
  const bool before = choices_.upmix;
  set(choices_.upmix, upmix);
  try {
    if (media_) reopen(item());
  } catch (const Error&) {
    set(choices_.upmix, before);
    if (!player_) restore_player();
    throw;
  }
}

void Session::open_file(const std::filesystem::path& file) {
  const auto known = std::ranges::find(items_, real_path(file),
                                       [](const Item& one) { return real_path(one.file); });
  // Options that came with named files are about those files.
  const bool takes_options = std::ranges::none_of(
      setup_.paths, [this](const auto& path) { return folders_.was_named(path); });
  open(static_cast<std::size_t>(known - items_.begin()),
       known != items_.end() ? *known : item_for(file, takes_options), 0, true);
}

void Session::step_through_playlist(bool forward) {
  item();
  const std::size_t size = items_.size();
  const std::size_t left = choices_.loop ? size - 1 : forward ? size - 1 - current_ : current_;
  const bool playing = playing_;
  for (std::size_t steps = 1; steps <= left; ++steps) {
    if (open_first_of(forward ? current_ + steps : current_ + size - steps, 1, playing)) return;
  }
}

void Session::remove_item(std::size_t index) {
  if (media_ && index == current_)
    throw UsageError("the open file cannot leave the playlist; open another first");
  {
    const std::unique_lock lock(mutex_);
    items_.erase(items_.begin() + static_cast<std::ptrdiff_t>(index));
    if (index < current_) --current_;
  }
  if (player_) apply_choices(*player_);
}

}  // namespace periphon::viewer
