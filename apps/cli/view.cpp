#include <fmt/format.h>

#include <algorithm>

#include "arguments.hpp"
#include "serve.hpp"
#include "terminal.hpp"
#include "viewer/session.hpp"

namespace periphon::cli {
namespace {

viewer::Setup viewer_setup(const Arguments& arguments) {
  if (std::ranges::count(arguments.files, "-") > 0 || arguments.sound_file == "-")
    throw UsageError("the viewer seeks, which a pipe cannot; save it as a file");
  viewer::Setup setup;
  for (const std::string& file : arguments.files) setup.paths.push_back(path_from_utf8(file));
  std::error_code error;
  if ((!arguments.sound_file.empty() || !arguments.joined_files.empty()) &&
      (setup.paths.size() != 1 || std::filesystem::is_directory(setup.paths.front(), error)))
    throw UsageError(
        "--audio and --join go with one file; name just that, or choose the sound on the page");
  setup.sound_file = path_from_utf8(arguments.sound_file);
  setup.sound = arguments.input("-");
  setup.picture = arguments.picture;
  setup.options = arguments.player_options();
  if (!arguments.tracker.source.empty()) setup.tracker = arguments.tracker;
  setup.gain_db = arguments.gain_db;
  setup.loop = arguments.loop;
  return setup;
}

}  // namespace

int view(const Arguments& arguments) {
  const viewer::Setup setup = viewer_setup(arguments);
  if (!arguments.device.verbose) hide_library_chatter();
  viewer::Session session(setup);

  web::Server server("viewer");
  server.get("description", [&] { return session.description(); });
  server.get("sound-map", [&] { return session.sound_map(); });
  server.get("now", [&] { return session.status(); });
  // A tracker's poses reach the picture this way, so then it is as quick as a screen.
  server.stream("status", std::chrono::milliseconds(setup.tracker ? 8 : 30),
                [&] { return session.status(); });
  server.query("files", "application/json",
               [&](const web::Form& form) { return session.files(form); });
  server.query("mesh", "application/octet-stream",
               [&](const web::Form& form) { return session.mesh(form); });
  server.file("video", [&](const web::Form& form) { return session.video(form); });
  server.post("command", [&](const web::Form& form) {
    session.command(form);
    return session.description();
  });
  server.post("look", [&](const web::Form& form) {
    session.look({form.number("w"), form.number("x"), form.number("y"), form.number("z")});
    return fmt::format(R"({{"clockMs":{:.2f}}})", viewer::clock_ms());
  });

  serve(server, arguments, [&] { session.tick(); });
  result(fmt::format("underruns: {}", session.underruns()));
  return 0;
}

}  // namespace periphon::cli
