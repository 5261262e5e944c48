#pragma once

#include "periphon/input.hpp"
#include "periphon/picture.hpp"

namespace periphon::viewer {

/// A file in the playlist, and all that has been chosen for it.
struct Item {
  std::filesystem::path file;
  Input sound;  ///< The file itself, or a separate one.
  PictureOptions picture = {};
  bool picture_is_from_page = false;
  std::vector<ObjectChange> changes = {};  ///< From the page, in the order to repeat them in.
  std::string fault = {};                  ///< Why it last failed to open.

  const std::filesystem::path& sound_file() const {
    return std::get<std::filesystem::path>(sound.bytes);
  }
  void note_change(const ObjectChange& change);
};

/// What an item turns out to hold, and how to play it beside its picture.
struct Media {
  std::filesystem::path real_file;  ///< Where its links led when it was opened.
  std::optional<PictureInfo> stored_picture;
  std::optional<PictureInfo> picture;  ///< As it is shown.
  Input sound{"-"};                    ///< At least as long as the picture.
  MediaInfo info;
  double seconds = 0;
  double zero_seconds = 0;    ///< The video's own time when the sound begins.
  bool silent = false;        ///< It has only a picture.
  bool needs_format = false;  ///< It is silent until it is told what its channels are.
  bool endless = false;       ///< A scene that waits to be triggered.
  std::vector<std::string> notices;
  std::string guess_notice;  ///< The one of those that says how the picture was guessed.
};

/// How to show what inspect_picture found.
PictureInfo picture_for(const Item& item, PictureInfo stored);

/// Opens no device. Throws InputError or UsageError.
Media inspect_item(const Item& item);

/// Such as "360° equirectangular, top-bottom 3D".
std::string picture_in_words(const PictureInfo& picture);

}  // namespace periphon::viewer
