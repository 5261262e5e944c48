// Runs the manual's shell commands as they stand, with the files that it takes a reader to have.

#include "manual/pages.hpp"
#include "support/adm.hpp"
#include "support/fixture.hpp"
#include "support/hrtf_sets.hpp"
#include "support/large_inputs.hpp"
#include "support/osc.hpp"
#include "support/sound_servers.hpp"

namespace {

using namespace support;

std::string interactive_programme() {
  const std::string still = adm_block(polar(0));
  Adm adm;
  for (const char* id : {"AO_1001", "AO_1002", "AO_1003"})
    adm.object(id, adm.track(still), "interact='1'");
  adm.programme("1001", {"AO_1001", "AO_1002", "AO_1003"});
  return adm.file(tones(3, 4800));
}

class ManualCommands : public Fixture, public testing::WithParamInterface<std::string> {
 protected:
  ManualCommands() {
    create_symlink(manual::checkout / "tests/manual/as-a-reader", stubs_.path / "periphon");
    write_file(stubs_ / "xdg-open", "#!/bin/sh\necho \"$1\" >\"$STUBS/address\"\n");
    permissions(stubs_.path / "xdg-open", std::filesystem::perms::owner_all);
    write_file(stubs_ / "mpv.conf", "vo=null\n");
    write_file(stubs_ / "headset", "running 1 0 0 0 1");
    write_file(
        stubs_ / "runtime.json",
        R"({"file_format_version": "1.0.0", "runtime": {"library_path": ")" PERIPHON_FAKE_OPENXR
        R"("}})");
  }

  /// The slow ones are made only if `text` names them.
  void make_readers_files(const std::string& text) const {
    const auto names = [&](const std::string& name) {
      return text.find(name) != std::string::npos;
    };
    const Audio field = plane_wave(noise(rate / 2, 1, 0.1), 1, direction(30, 0));
    for (const char* name : {"recording.wav", "field.wav", "ZOOM0001.WAV"}) save(name, field);
    save("music.wav", tones(2, rate / 2));
    for (const char* name : {"scene.opus", "a.opus", "mix.opus"})
      save(name, ogg_file(encode_streams(field)));
    create_directory(folder.path / "trips");
    save("trips/first.wav", field);
    save("match.wav", interactive_programme());
    save("room.gltf", large::gltf(1, 1));
    save("ParametricEQ.txt", "Filter 1: ON PK Fc 1000 Hz Gain -4.0 dB Q 2.00\n");
    for (const char* name : {"head.sofa", "ku100.sofa"}) {
      if (names(name)) toy_head().write(folder / name);
    }
    if (names("film.mp4"))
      ffmpeg({"-f", "lavfi", "-i", "color=size=64x32:duration=2", "-i", folder / "field.wav"},
             "film.mp4");
    std::filesystem::create_symlink(stubs_ / "periphon", folder.path / "run");
  }

  /// Meanwhile, a tracker does as `track --calibrate` asks.
  void expect_to_run(const std::string& script, const std::filesystem::path& place,
                     double seconds) {
    Process shell(
        server_.environment() +
        Words{"PATH=" + stubs_.path.string() + ":" + std::getenv("PATH"),
              "STUBS=" + stubs_.path.string(), std::string("PERIPHON=") + PERIPHON_PROGRAM,
              "MPV_HOME=" + stubs_.path.string(), "XR_RUNTIME_JSON=" + stubs_ / "runtime.json",
              "PERIPHON_FAKE_XR=" + stubs_ / "headset", "bash", "-exo", "pipefail", "-c",
              "cd \"$0\"\n" + script + "wait", place.string()});
    std::optional<int> code;
    eventually(
        [&] {
          const std::string said = shell.err();
          const auto step = [&](const char* number) {
            return said.find(number) != std::string::npos;
          };
          if (step("1 of 4") && !step("the tracker read")) {
            const std::vector<double> head = step("4 of 4")   ? std::vector{0.0, 0.0, 35.0}
                                             : step("3 of 4") ? std::vector{0.0, 40.0, 0.0}
                                             : step("2 of 4") ? std::vector{60.0, 0.0, 0.0}
                                                              : std::vector{0.0, 0.0, 0.0};
            send_to_loopback(9000, osc("/ypr", "fff", head));
          }
          return (code = shell.wait(0.02)).has_value();
        },
        seconds);
    EXPECT_EQ(code, 0) << GetParam() << ":\n" << script << shell.out() << shell.err();
  }

 private:
  TemporaryFolder stubs_;
  PulseServer server_{
      Words{"front-left", "front-right", "front-center", "lfe", "rear-left", "rear-right"}};
};

TEST_P(ManualCommands, Run) {
  make_readers_files(read_file(manual::checkout / GetParam()));
  for (const manual::Block& block : manual::read_page(GetParam()).blocks) {
    if (block.comment.starts_with("file: ")) {
      save(block.comment.substr(6), block.text);
    } else if (block.comment.empty() && block.language == "sh") {
      expect_to_run(block.text, folder.path, 120);
    } else {
      EXPECT_THAT(block.comment, testing::MatchesRegex("|in a checkout|not run: .+"));
    }
  }
}

/// They build and write in the checkout, so only .ci/fresh-root runs them.
TEST_P(ManualCommands, DISABLED_RunInACheckout) {
  toy_head().write(manual::checkout / "ku100.sofa");
  write_file(manual::checkout / "head.sofa", read_file(PERIPHON_KEMAR));
  for (const manual::Block& block : manual::read_page(GetParam()).blocks) {
    if (block.comment == "in a checkout") expect_to_run(block.text, manual::checkout, 1800);
  }
}

Words pages_with_commands() {
  Words names = manual::page_names();
  std::erase_if(names, [](const std::string& name) {
    return std::ranges::count(manual::read_page(name).blocks, "sh", &manual::Block::language) == 0;
  });
  return names;
}

INSTANTIATE_TEST_SUITE_P(Live, ManualCommands, testing::ValuesIn(pages_with_commands()),
                         [](const testing::TestParamInfo<std::string>& page) {
                           std::string name = page.param.substr(0, page.param.size() - 3);
                           std::ranges::replace_if(
                               name, [](unsigned char letter) { return std::isalnum(letter) == 0; },
                               '_');
                           return name;
                         });

}  // namespace
