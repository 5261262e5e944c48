#include "viewer/item.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "viewer/media_folders.hpp"

namespace periphon::viewer {
namespace {

/// A WAV file of one frame, which is padded to keep the time for a picture with no sound.
Input silent_input() {
  using namespace std::string_view_literals;
  static constexpr auto wave =
      "RIFF\x26\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x80\xBB\0\0\0\x77\1\0\2\0\x10\0data\2\0\0\0\0\0"sv;
  return {std::span(reinterpret_cast<const std::uint8_t*>(wave.data()), wave.size())};
}

bool asks_for_nothing(const Input& sound) {
  return sound.format == InputFormat::automatic && sound.channel_map.empty() &&
         sound.tracks.empty() && sound.join.empty() && !sound.mix && !sound.strict;
}

bool is_streaming_format(const std::filesystem::path& file) {
  constexpr std::array endings{".ts", ".m2ts", ".mts", ".m3u8", ".mpd"};
  return std::ranges::count(endings, lower_case_extension(file)) > 0;
}

void inspect_sound(const Item& item, Media& media) {
  media.sound = item.sound;
  try {
    media.info = inspect(media.sound);
  } catch (const InputError& error) {
    if (!media.picture || media.picture->end_seconds == 0 || item.sound_file() != item.file ||
        !asks_for_nothing(item.sound))
      throw;
    media.notices.push_back(std::string(error.what()) + ". The picture plays in silence");
    media.sound = silent_input();
    media.info = inspect(media.sound);
    media.silent = true;
    media.needs_format =
        std::string_view(error.what()).find("--input-format") != std::string_view::npos;
  }
}

void fit_lengths(const Item& item, Media& media) {
  media.seconds = static_cast<double>(media.info.frames.value_or(0)) /
                  static_cast<double>(media.info.sample_rate_hz);
  if (media.picture) {
    // Tracks seldom end together, and so short a silence would be a gap in a loop.
    constexpr double negligible_seconds = 0.1;
    const bool own_sound = item.sound_file() == item.file && !media.silent;
    media.zero_seconds =
        own_sound ? media.info.first_timestamp_seconds : media.picture->start_seconds;
    const double picture_seconds = media.picture->end_seconds - media.zero_seconds;
    if (picture_seconds > media.seconds + (media.silent ? 0 : negligible_seconds))
      media.sound.pad_to_seconds = media.seconds = picture_seconds;
  }
  if (!media.info.scene) return;
  const auto& parts = media.info.scene->media;
  const bool waits = std::ranges::any_of(parts, [](const auto& one) { return !one.start_seconds; });
  media.endless = waits && !media.picture;
  if (!media.endless && media.seconds > 0 &&
      (waits || std::ranges::any_of(parts, &SceneInfo::Media::loop)))
    media.sound.duration_seconds = media.seconds;
}

}  // namespace

void Item::note_change(const ObjectChange& change) {
  if (change.key == "start") return;
  // To turn one of a group on turns the rest off, so that still counts after it is turned off.
  std::erase_if(changes, [&](const ObjectChange& old) {
    return old.id == change.id && old.key == change.key &&
           (change.key != "on" || old.value == change.value);
  });
  changes.push_back(change);
}

PictureInfo picture_for(const Item& item, PictureInfo stored) {
  // The page has a menu for each, so there the packing must not change the guess.
  if (item.picture_is_from_page && item.picture.packing &&
      item.picture.projection == Projection::automatic)
    stored = choose_projection(std::move(stored), item.file);
  return choose_projection(std::move(stored), item.file, item.picture);
}

Media inspect_item(const Item& item) {
  Media media;
  const std::string name = path_to_utf8(item.file);
  media.real_file = real_path(item.file);
  media.stored_picture =
      inspect_picture(item.file, [&](const std::string& line) { media.notices.push_back(line); });
  if (media.stored_picture) {
    media.picture = picture_for(item, *media.stored_picture);
    if (media.picture->guessed && !item.picture_is_from_page)
      media.notices.push_back(media.guess_notice = fmt::format(
                                  "{}: has no spherical metadata, and is shown as {}, going by {}; "
                                  "--projection and --stereo override this",
                                  name, picture_in_words(*media.picture), media.picture->evidence));
  } else if (item.sound_file() != item.file) {
    throw InputError(name +
                     ": has no MP4 or WebM video to go with --audio; view the sound by itself");
  }
  inspect_sound(item, media);
  if (!media.picture && is_streaming_format(item.file))
    media.notices.push_back(name +
                            ": any picture in it is not shown; for that, copy it to MP4 with "
                            "`ffmpeg -i IN -c copy OUT.mp4`");
  fit_lengths(item, media);
  return media;
}

std::string picture_in_words(const PictureInfo& picture) {
  using Packing = PictureInfo::Packing;
  const std::map<std::string, std::string> names{{"cubemap", "cube map"},
                                                 {"eac", "equi-angular cube map"},
                                                 {"mesh", "mesh"},
                                                 {"flat", "flat video"}};
  const auto found = names.find(picture.projection);
  const std::string shape =
      found != names.end()
          ? found->second
          : fmt::format("{:.0f}° equirectangular", 360 * (1 - picture.crop[2] - picture.crop[3]));
  if (picture.packing == Packing::mono) return shape + (picture.meshes.size() == 2 ? ", 3D" : "");
  if (picture.packing == Packing::top_bottom)
    return shape + (picture.right_eye_first ? ", bottom-top 3D" : ", top-bottom 3D");
  return shape + (picture.right_eye_first ? ", right-left 3D" : ", left-right 3D");
}

}  // namespace periphon::viewer
