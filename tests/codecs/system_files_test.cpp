#include <fstream>
#include <future>
#include <random>
#include <thread>

#include "periphon/periphon.h"
#include "support/pulling.hpp"
#include "support/wave_files.hpp"

#ifdef _WIN32
#include <windows.h>
#else
#include <unistd.h>
#endif

// Names, pipes and replacing files, which each system does in its own way.
namespace {

using namespace support;
namespace fs = std::filesystem;
using periphon::Target;

/// A pipe that can be opened by name, and stays open until it is told to end.
class NamedPipe {
 public:
#ifdef _WIN32
  NamedPipe()
      : name(R"(\\.\pipe\periphon-)" + std::to_string(std::random_device()())),
        end_(CreateNamedPipeA(name.c_str(), PIPE_ACCESS_OUTBOUND, PIPE_TYPE_BYTE, 1, 4096, 0, 0,
                              nullptr)) {}
  void send(const std::string& bytes) const {
    ConnectNamedPipe(end_, nullptr);
    DWORD count = 0;
    WriteFile(end_, bytes.data(), 0, &count, nullptr);  // This must not be taken for the end.
    WriteFile(end_, bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr);
  }
  void end() { CloseHandle(std::exchange(end_, INVALID_HANDLE_VALUE)); }
  ~NamedPipe() { end(); }
#else
  NamedPipe() {
    EXPECT_EQ(pipe(ends_.data()), 0);
    name = "/dev/fd/" + std::to_string(ends_[0]);
  }
  void send(const std::string& bytes) const {
    EXPECT_EQ(write(ends_[1], bytes.data(), bytes.size()), bytes.size());
  }
  void end() { close(std::exchange(ends_[1], -1)); }
  ~NamedPipe() {
    end();
    close(ends_[0]);
  }
#endif
  NamedPipe(const NamedPipe&) = delete;
  NamedPipe& operator=(const NamedPipe&) = delete;

  std::string name;

 private:
#ifdef _WIN32
  HANDLE end_;
#else
  std::array<int, 2> ends_{};
#endif
};

class SystemFiles : public Fixture {
 protected:
  size_t file_count() const { return std::distance(fs::directory_iterator(folder.path), {}); }
  static periphon::RenderFileOptions as_decoded() {
    periphon::RenderFileOptions options;
    options.target = Target::decoded;
    return options;
  }

  const Audio pair = tones(2, 4800);
};

TEST_F(SystemFiles, NamesInAnyScriptOpenAndAreQuotedAsTheyAre) {
  const fs::path inside = folder.path / u8"録音 \U0001F3A7";
  fs::create_directory(inside);
  write_file(inside / u8"森.wav", wave_file(pair));
  const std::string start = folder / "録音 \U0001F3A7/";
  periphon::render_file(start + "森.wav", periphon::path_from_utf8(start + "Лес.wav"),
                        as_decoded());
  EXPECT_EQ(read_sound(inside / u8"Лес.wav"), pair);
  EXPECT_REFUSED(periphon::inspect(inside / u8"なし.wav"), periphon::InputError, "なし.wav: ");

  periphon_player* player = nullptr;
  periphon_input input = PERIPHON_INPUT_INIT;
  periphon_options options = PERIPHON_OPTIONS_INIT;
  const std::string present = start + "森.wav";
  const std::string absent = start + "配置.ambdec";
  input.path = present.c_str();
  EXPECT_EQ(periphon_player_create(&input, &options, &player), PERIPHON_OK);
  periphon_player_destroy(player);
  options.target = PERIPHON_TO_LOUDSPEAKERS;
  options.loudspeakers = absent.c_str();
  EXPECT_NE(periphon_player_create(&input, &options, &player), PERIPHON_OK);
  EXPECT_THAT(periphon_last_error(), HasSubstr("配置.ambdec"));
}

TEST_F(SystemFiles, ANameThatIsNotUtf8IsAnInputError) {
  EXPECT_REFUSED(periphon::inspect(folder / "\xFF\xC3.wav"), periphon::InputError,
                 "cannot be opened");
}

TEST_F(SystemFiles, AnOutputReplacesAnOlderFileAndLeavesNothingElse) {
  const std::string input = save("in.wav", pair);
  const std::string output = save("out.wav", "older");
  periphon::render_file(input, output, as_decoded());
  EXPECT_EQ(read_sound(output), pair);
  EXPECT_EQ(file_count(), 2);
  EXPECT_REFUSED(periphon::render_file(input, input, as_decoded()), periphon::OutputError,
                 "is also an input");
}

TEST_F(SystemFiles, ASilentPipeDoesNotHoldUpDestruction) {
  NamedPipe pipe;
  const std::string start = ogg_file(encode_streams(tones(4, 19200)), {.end_of_stream = false});
  const auto sent = std::async(std::launch::async, [&] { pipe.send(start); });
  auto destroyed = std::async(std::launch::async, [&] {
    const periphon::Player player(pipe.name);
    sent.wait();
    std::this_thread::sleep_for(std::chrono::milliseconds(100));  // For the next read to block.
  });
  EXPECT_EQ(destroyed.wait_for(std::chrono::seconds(30)), std::future_status::ready);
  pipe.end();
  destroyed.get();
}

TEST_F(SystemFiles, APipeIsReadWholeAndAsBinary) {
  NamedPipe pipe;
  const Audio sound{noise(50000, 1), noise(50000, 2)};
  const auto sent = std::async(std::launch::async, [&] {
    pipe.send(wave_file(sound));
    pipe.end();
  });
  EXPECT_EQ(decoded(pipe.name), sound);
}

#ifdef _WIN32

TEST_F(SystemFiles, AnOutputThatIsHeldOpenIsKeptOrWaitedFor) {
  const std::string input = save("in.wav", pair);
  const std::string output = save("out.wav", "older");
  std::ifstream holder(output);
  EXPECT_REFUSED(periphon::render_file(input, output, as_decoded()), periphon::OutputError,
                 "close any program that has it open");
  EXPECT_EQ(read_file(output), "older");
  EXPECT_EQ(file_count(), 2);
  const auto let_go = std::async(std::launch::async, [&] {
    Sleep(200);
    holder.close();
  });
  periphon::render_file(input, output, as_decoded());
  EXPECT_EQ(read_sound(output), pair);
}

TEST_F(SystemFiles, TheNullDeviceAndLongPathsAreWritten) {
  const std::string input = save("in.wav", pair);
  EXPECT_EQ(periphon::render_file(input, "NUL", as_decoded())->frames, 4800);
  const std::string name = folder / (std::string(240, 'a') + ".wav");
  periphon::render_file(input, name, as_decoded());
  EXPECT_EQ(decoded(name), pair);
}

#endif

}  // namespace
