#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include "support/fixture.hpp"
#include "support/sound_servers.hpp"

// The program as a shell runs it.
namespace {

using namespace support;

class InScripts : public Fixture {
 protected:
  /// $P is the program, $IN a field that gets a notice, and the working folder is the test's.
  Finished shell(const std::string& script) const {
    return run({std::string("P=") + PERIPHON_PROGRAM, "IN=" + input, "bash", "-o", "pipefail", "-c",
                "cd \"$0\" && " + script, folder.path.string()});
  }

  const Audio field = tones(4, 5000);
  const std::string input = save("in.wav", field);
};

TEST_F(InScripts, ClosedDescriptorsNeverPutTextInTheAudio) {
  const std::string loud = " --to field --gain 20 --loudness -20 -o ";
  save("in.wav", tones(4, 30000));
  ASSERT_THAT(shell("$P render $IN" + loud + "wanted.wav").err, HasSubstr("measures"));
  for (const std::string closed : {"2>&-", "2>&- >&-", "2>&- <&-"}) {
    shell("rm -f out.wav; $P render $IN" + loud + "out.wav " + closed);
    EXPECT_EQ(read_file(folder / "out.wav"), read_file(folder / "wanted.wav")) << closed;
  }
  // With Ogg Opus from a pipe, the output is the first file that is opened.
  ASSERT_EQ(shell("$P encode $IN -o a.opus && head -c -2000 a.opus >cut.opus").code, 0);
  ASSERT_THAT(shell("cat cut.opus | $P render - --to field -o wanted.wav").err,
              HasSubstr("cut short"));
  EXPECT_EQ(shell("cat cut.opus | $P render - --to field -o out.wav 2>&-").code, 0);
  EXPECT_EQ(read_file(folder / "out.wav"), read_file(folder / "wanted.wav"));
}

TEST_F(InScripts, APipeIsCopiedIntoTmpdirAndOnlyOnceItIsRecognised) {
  const Finished absent = shell("cat $IN | TMPDIR=$PWD/absent $P info -");
  EXPECT_THAT(absent.err, HasSubstr(folder / "absent"));
  EXPECT_EQ(shell("mkdir spool && cat $IN | TMPDIR=$PWD/spool $P info - && rmdir spool").code, 0);
  for (const std::string endless : {"yes", "cat /dev/zero"})
    EXPECT_THAT(shell(endless + " | TMPDIR=$PWD/absent $P info -").err,
                HasSubstr("not an audio file that Periphon knows"));
}

TEST_F(InScripts, ADashWritesToStandardOutputAndNothingElseGoesThere) {
  ASSERT_EQ(shell("$P render $IN --to field -o wanted.wav && $P render $IN --to field -o - | cat "
                  ">piped.wav")
                .code,
            0);
  EXPECT_EQ(read_file(folder / "piped.wav"), read_file(folder / "wanted.wav"));
  // From a pipe into a pipe, the length is not known in advance.
  ASSERT_EQ(shell("$P encode $IN -o - | $P render - --to field -o - | ffmpeg -v error -i - -c:a "
                  "pcm_f32le far.wav")
                .code,
            0);
  EXPECT_LT(error_db(read_sound(folder / "far.wav"), field), -15);
  ASSERT_EQ(shell("mkfifo fifo.flac && { cat fifo.flac >got.flac & $P render $IN --to field -o "
                  "fifo.flac; wait; }")
                .code,
            0);
  EXPECT_LT(error_db(read_sound(folder / "got.flac"), field), -100);
  save("in.wav", tones(4, 50000));
  const Finished unread = shell("$P render $IN --to field -o - | true");
  EXPECT_EQ(unread.code, 1);
  EXPECT_THAT(unread.err, HasSubstr("standard output: cannot be written"));
}

TEST_F(InScripts, TheKeysTurnATiltedHeadToItsOwnLeft) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  ASSERT_TRUE(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
  const PulseServer server;
  // After a quarter turn, the nose points where the left ear did.
  for (const auto& [roll, nose] :
       {std::pair{"0", direction(90, 0)}, {"180", direction(-90, 0)}, {"90", direction(0, 90)}}) {
    Process player(server.environment() + Words{"setsid", "--ctty", "--wait", PERIPHON_PROGRAM,
                                                "play", input, "--loop", "--to", "stereo", "--roll",
                                                roll, "--log-head", folder / "head.csv"},
                   ptsname(terminal));
    ASSERT_TRUE(eventually([&] { return player.err().find("keys:") != std::string::npos; }));
    ASSERT_EQ(write(terminal, "aaaaaa", 6), 6);
    player.wait(1.5);
    ASSERT_EQ(write(terminal, "q", 1), 1);
    ASSERT_EQ(player.wait(20), 0);
    const periphon::Angles head =
        periphon::Trajectory::from_csv(folder / "head.csv").at(1e3).angles();
    EXPECT_LT(degrees_between(direction(head.yaw, head.pitch), nose), 0.1) << roll;
  }
  close(terminal);
}

TEST_F(InScripts, TheKeysWorkAgainAfterCtrlZAndFg) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  ASSERT_TRUE(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
  const auto type = [&](const std::string& keys) {
    EXPECT_EQ(write(terminal, keys.data(), keys.size()), keys.size());
  };
  const auto takes_single_keys = [&] {
    termios settings{};
    return tcgetattr(terminal, &settings) == 0 && (settings.c_lflag & ICANON) == 0;
  };
  const PulseServer server;
  // dash leaves the terminal's modes as a stopped job left them, and bash sets its own.
  for (const std::string shell_name : {"dash", "bash"}) {
    save("script",
         "set -m; \"$1\" play \"$2\" --loop --to stereo; echo stopped; read line; fg; echo \"ended "
         "$?\"");
    Process job(server.environment() + Words{"setsid", "--ctty", "--wait", "sh", "-c",
                                             "exec 2>/dev/tty; exec \"$@\"", "sh", shell_name,
                                             folder / "script", PERIPHON_PROGRAM, input},
                ptsname(terminal));
    ASSERT_TRUE(eventually(takes_single_keys)) << shell_name << job.err();
    type("\x1A");
    ASSERT_TRUE(eventually([&] { return job.out().find("stopped") != std::string::npos; }))
        << shell_name;
    EXPECT_FALSE(takes_single_keys()) << shell_name;
    type("\n");
    EXPECT_TRUE(eventually(takes_single_keys)) << shell_name;
    type("q");
    EXPECT_EQ(job.wait(20), 0);
    EXPECT_THAT(job.out(), HasSubstr("ended 0")) << shell_name;
  }
  close(terminal);
}

}  // namespace
