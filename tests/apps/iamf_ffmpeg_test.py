"""iamf_ffmpeg_test.py PERIPHON FFMPEG: FFmpeg 9 reads our IAMF with no warning, and its substreams rebuild the input."""
import subprocess
import sys
import tempfile

import numpy as np
from scipy.io import wavfile

periphon, ffmpeg = sys.argv[1:]
FRAMES = 30011

with tempfile.TemporaryDirectory() as folder:
    for order, pair, projection in [(1, 0, 0), (1, 1, 1), (2, 0, 1), (3, 0, 0), (3, 1, 0), (4, 0, 0), (4, 1, 1)]:
        components = (order + 1) ** 2
        # Another tone in each channel, so that any two that change places show.
        tones_hz = 300 + 70 * np.arange(components + 2 * pair)
        audio = 0.05 * np.sin(2 * np.pi * np.outer(np.arange(FRAMES) / 48000, tones_hz))
        wavfile.write(f"{folder}/in.wav", 48000, audio.astype(np.float32))
        subprocess.run([periphon, "encode", f"{folder}/in.wav", "--input-format", "ambix", "-o", f"{folder}/out.iamf",
                        "--bitrate", str(192 * len(tones_hz)), *(["--family", "3"] if projection else [])], check=True)

        command = [ffmpeg, "-v", "warning", "-y", "-i", f"{folder}/out.iamf"]
        for substream in range(components + pair):
            command += ["-map", f"0:i:{substream}", "-f", "f32le", f"{folder}/{substream}.raw"]
        said = subprocess.run(command, check=True, capture_output=True, text=True).stderr
        assert not said, said
        got = np.hstack([np.fromfile(f"{folder}/{substream}.raw", "<f4").reshape(FRAMES, 1 if substream < components else 2)
                         for substream in range(components + pair)])
        if projection:
            # The matrix follows the element's mode and its three counts.
            with open(f"{folder}/out.iamf", "rb") as file:
                data = file.read()
            at = data.index(bytes([components - 1, 0, 1, components, components, 0])) + 6
            matrix = np.frombuffer(data, ">i2", components**2, at).reshape(components, components) / 32768
            got[:, :components] = got[:, :components] @ matrix
        error_db = 10 * np.log10((((got - audio) ** 2).sum(0) / (audio**2).sum(0)).max())
        print(f"order {order}, pair {pair}, projection {projection}: the worst channel's error is {error_db:.1f} dB")
        assert error_db < -20
