#include <fmt/format.h>

#include "arguments.hpp"
#include "serve.hpp"
#include "terminal.hpp"
#include "viewer/session.hpp"

namespace periphon::cli {
namespace {

std::optional<PictureInfo> picture_of(const Arguments& arguments) {
  const std::string& file = arguments.files.front();
  auto picture = inspect_picture(path_from_utf8(file), notice);
  if (!picture && !arguments.sound_file.empty())
    throw InputError(file +
                     ": has no MP4 or WebM video to go with --audio; view the sound by itself");
  if (!picture) return picture;
  if (picture->projection.empty() && !arguments.packing)
    notice(
        file +
        ": has no spherical metadata, and is shown as equirectangular; --stereo gives its packing");
  picture->packing = arguments.packing.value_or(picture->packing);
  return picture;
}

}  // namespace

int view(const Arguments& arguments) {
  if (arguments.files.front() == "-" || arguments.sound_file == "-")
    throw UsageError("the viewer seeks, which a pipe cannot; save it as a file");
  if (!arguments.device.verbose) hide_library_chatter();
  viewer::Setup setup{path_from_utf8(arguments.files.front()),
                      picture_of(arguments),
                      arguments.input(arguments.sound_file.empty() ? arguments.files.front()
                                                                   : arguments.sound_file),
                      arguments.player_options(),
                      std::nullopt,
                      arguments.gain_db,
                      arguments.loop};
  if (!arguments.tracker.source.empty()) setup.tracker = arguments.tracker;
  viewer::Session session(setup);

  web::Server server("viewer");
  server.get("description", [&] { return session.description(); });
  server.get("sound-map", [&] { return session.sound_map(); });
  // A tracker's poses reach the picture this way, so then it is as quick as a screen.
  server.stream("status", std::chrono::milliseconds(setup.tracker ? 8 : 30),
                [&] { return session.status(); });
  server.post("command", [&](const web::Form& form) {
    session.command(form);
    return session.description();
  });
  server.post("look", [&](const web::Form& form) {
    session.look({form.number("w"), form.number("x"), form.number("y"), form.number("z")});
    return fmt::format(R"({{"clockMs":{:.2f}}})", viewer::clock_ms());
  });
  if (setup.picture) {
    web::Patches without_sound;
    for (const std::uint64_t offset : setup.picture->sound_track_offsets)
      without_sound[offset] = "free";
    server.file("video", setup.file, setup.picture->media_type, without_sound);
  }

  serve(server, arguments, [] {});
  result(fmt::format("underruns: {}", session.underruns()));
  return 0;
}

}  // namespace periphon::cli
