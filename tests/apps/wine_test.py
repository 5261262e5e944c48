"""The Windows zip under Wine, against the Linux command. .ci/extended sets its two variables."""

import os
import pathlib
import pty
import re
import signal
import socket
import struct
import subprocess
import tempfile
import time
import unittest
import warnings

import numpy as np
from scipy.io import wavfile

BIN = pathlib.Path(os.environ["WINDOWS_BIN"])
LINUX = [os.environ["LINUX_PROGRAM"]]
WINDOWS = ["wine", str(BIN / "periphon.exe")]
RATE = 48000
TONE_HZ = 3000


def run(words, **more):
    return subprocess.run(words, capture_output=True, timeout=120, **{"check": True, **more})


def samples(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return wavfile.read(path)[1].astype(float)


def level_db(sound):
    return 10 * np.log10(np.mean(np.square(sound), axis=0) + 1e-30)


def error_db(got, wanted):
    return level_db((got - wanted).ravel()) - level_db(wanted.ravel())


def wait_for(done, seconds=20):
    deadline = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < deadline, "it took too long"
        time.sleep(0.05)


class UnderWine(unittest.TestCase):
    @classmethod
    def start(cls, words, **more):
        process = cls.enterClassContext(subprocess.Popen(words, **more))
        cls.addClassCleanup(process.kill)
        return process

    @classmethod
    def setUpClass(cls):
        home = cls.enterClassContext(tempfile.TemporaryDirectory())
        os.chdir(home)
        pathlib.Path("client.conf").write_text("autospawn = no\n")
        os.environ.update(
            PERIPHON_ISA="avx2", XDG_CACHE_HOME=f"{home}/cache", XDG_RUNTIME_DIR=home, XDG_CONFIG_HOME=home,
            PULSE_SERVER=f"unix:{home}/socket", PULSE_CLIENTCONFIG=f"{home}/client.conf")
        cls.start(
            ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes",
             "-L", f"module-null-sink sink_name=test format=float32le rate={RATE} norewinds=1",
             "-L", f"module-native-protocol-unix auth-anonymous=1 socket={home}/socket"],
            env={**os.environ, "HOME": home}, stderr=subprocess.DEVNULL)
        wait_for(lambda: run(["pactl", "info"], check=False).returncode == 0)
        # Wine's own services would otherwise inherit a test's pipes, and keep them open.
        subprocess.run(["wineserver", "-p"], check=True)
        subprocess.run(["wineboot"], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        cls.cache = next(pathlib.Path(os.environ["WINEPREFIX"]).glob("drive_c/users/*/AppData/Local")) / "periphon"
        for old in cls.cache.glob("cache/*"):
            old.unlink()

        run(LINUX + ["demo", "--scene", "scene.opus", "-o", "demo.wav"])
        tone = 0.1 * np.sin(2 * np.pi * TONE_HZ * np.arange(8 * RATE) / RATE)
        wavfile.write("front.wav", RATE, np.outer(tone, [1, 0, 0, 1]).astype(np.float32))

    def test_renders_as_linux_does_with_filters_of_its_own_design(self):
        self.assertIn(b"(avx2)", run(WINDOWS + ["--version"]).stdout)
        run(LINUX + ["encode", "scene.opus", "-o", "scene.mp4"])
        run(LINUX + ["render", "scene.opus", "--to", "field", "--order", "2", "--bits", "24", "-o", "field.wav"])
        pathlib.Path("head.csv").write_text("time,yaw,pitch,roll\n0,0,0,0\n8,300,40,-20\n")
        designed = ["--hrtf-eq", "none"]  # The default filters are built in.
        for words in (["scene.opus"], ["scene.mp4", *designed], ["field.wav", *designed], ["scene.opus", "--to", "7.1.4"]):
            for program, output in ((LINUX, "linux.wav"), (WINDOWS, "windows.wav")):
                run(program + ["render", *words, "--head", "head.csv", "-o", output])
            error = error_db(samples("windows.wav"), samples("linux.wav"))
            print(f"{' '.join(words)}: {error:.0f} dB from Linux")
            self.assertLess(error, -100)
        self.assertTrue(list(self.cache.glob("cache/*order3-method0*")))

    def test_names_in_any_script(self):
        folder = pathlib.Path("録音 🎧")
        folder.mkdir()
        (folder / "森の音.opus").write_bytes(pathlib.Path("scene.opus").read_bytes())
        (folder / "голова.csv").write_text("time,yaw,pitch,roll\n0,30,0,0\n")
        said = run(WINDOWS + ["render", f"{folder}\\*.opus", "--head", f"{folder}/голова.csv", "-o", "出力\\"])
        self.assertIn("森の音.wav", said.stdout.decode())
        run(LINUX + ["render", "scene.opus", "--yaw", "30", "-o", "linux.wav"])
        self.assertLess(error_db(samples("出力/森の音.wav"), samples("linux.wav")), -100)
        missing = run(WINDOWS + ["info", "/なし.opus"], check=False)
        self.assertEqual(missing.returncode, 1)
        self.assertIn("/なし.opus: cannot be opened", missing.stderr.decode())

    def test_standard_input_and_output_are_binary(self):
        words = ["render", "-", "--to", "field", "-o", "-"]
        for name in ("scene.opus", "front.wav"):
            given = pathlib.Path(name).read_bytes()
            self.assertTrue(run(WINDOWS + words, input=given).stdout == run(LINUX + words, input=given).stdout)

    def test_hosts_link_to_the_dll(self):
        needed = re.findall(r"DLL Name: (\S+)", run(["objdump", "-p", BIN / "periphon.dll"], text=True).stdout)
        self.assertIn("KERNEL32.dll", needed)
        self.assertEqual([name for name in needed if name.startswith("lib")], [])
        self.assertIn(b" 8.00 s", run(["wine", BIN / "pull_host.exe", "scene.opus"]).stdout)
        thrown = run(["wine", BIN / "device_host.exe", "absent.opus"], check=False)
        self.assertEqual(thrown.returncode, 1)
        self.assertIn(b"absent.opus: cannot be opened", thrown.stderr)

    def play(self, *words):
        """Returns the process once it plays, and the port of its tracker."""
        player = self.start(WINDOWS + ["play", "front.wav", "--tracker", "osc:0", "--binaural", "magls", *words],
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        port = next(found[1] for line in player.stderr if (found := re.search(r"listening on .* port (\d+)", line)))
        return player, int(port)

    def test_plays_through_wasapi_while_osc_turns_the_head(self):
        self.assertRegex(run(WINDOWS + ["devices"], text=True).stdout, r"\(Windows WASAPI\).*default")
        with open("heard.raw", "wb") as tape:
            recorder = self.start(["parec", "-d", "test.monitor", "--format=float32le", f"--rate={RATE}",
                                   "--latency-msec=20"], stdout=tape)
        wait_for(lambda: os.path.getsize("heard.raw") > 0)
        player, port = self.play("--duration", "6")
        started = time.monotonic()
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            while player.poll() is None:
                yaw = np.interp(time.monotonic() - started, [2.5, 3.5], [60, -60])
                sender.sendto(b"/ypr\0\0\0\0,fff\0\0\0\0" + struct.pack(">3f", yaw, 0, 0), ("127.0.0.1", port))
                time.sleep(0.01)
        recorder.terminate()
        recorder.wait()
        self.assertEqual(player.returncode, 0)
        self.assertIn("underruns: 0", player.stdout.read())

        heard = np.fromfile("heard.raw", np.float32).reshape(-1, 2).astype(float)
        heard = heard[np.argmax(np.abs(heard[:, 0]) > 1e-3):][RATE // 2:int(5.5 * RATE)]
        # With the head turned left, a source in front is at the right ear.
        before, after = (np.diff(level_db(part))[0] for part in (heard[:RATE], heard[-RATE:]))
        # This filter removes a steady tone, and leaves a gap or a step.
        rest = heard[2:] - 2 * np.cos(2 * np.pi * TONE_HZ / RATE) * heard[1:-1] + heard[:-2]
        print(f"right minus left: {before:.1f} dB, then {after:.1f} dB; worst step {np.abs(rest).max():.1e}")
        self.assertGreater(before, 4)
        self.assertLess(after, -4)
        self.assertLess(np.abs(rest).max(), 1e-3)

    def test_a_stall_is_counted_as_an_underrun(self):
        player, _ = self.play("--duration", "3")
        time.sleep(1)
        player.send_signal(signal.SIGSTOP)
        time.sleep(0.2)
        player.send_signal(signal.SIGCONT)
        self.assertRegex(player.stdout.read(), r"underruns: \d+ \(decoder 0, device [12]\)")

    def test_keys_reach_the_player_from_a_console(self):
        ours, theirs = pty.openpty()
        player = self.start(["setsid", "--ctty", "--wait"] + WINDOWS + ["play", "front.wav", "--loop", "--to", "stereo"],
                            stdin=theirs, stdout=theirs, stderr=theirs)
        os.set_blocking(ours, False)
        with open(ours, "r+b", buffering=0) as terminal, open(theirs):
            for expected, key in ((rb"quit", b" "), (rb"\|\|", b"\x1b[C"), (rb"[5-7]\.\d", b"q")):
                shown = bytearray()
                wait_for(lambda: shown.extend(terminal.read(65536) or b"") or re.search(expected, shown), 4)
                terminal.write(key)
            self.assertEqual(player.wait(10), 0)


if __name__ == "__main__":
    unittest.main()
