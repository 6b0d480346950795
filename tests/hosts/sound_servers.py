"""Private sound servers with no hardware behind them, for programs started with a screen's `env`."""

import subprocess
import uuid
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from screen import wait_for

RATE = 48000
Sound = NDArray[np.float32]


def strongest_hertz(sound: Sound, rate: int) -> float:
    spectrum = np.abs(np.fft.rfft(sound[:, 0] * np.hanning(len(sound))))
    return float(spectrum.argmax() * rate / len(sound))


class Jack:
    """A server, and a client of it that plays into Rimsong and keeps what comes out."""

    def __init__(self, env: dict[str, str], rate: int = RATE, name: str = "") -> None:
        import jack  # type: ignore[import-untyped]

        name = env["JACK_DEFAULT_SERVER"] = name or f"rimsong-{uuid.uuid4().hex[:8]}"
        # In synchronous mode the server waits for a late client, so no block is lost.
        server = ["jackd", "--name", name, "--sync", "--no-realtime", "--timeout", "5000"]
        self.server = subprocess.Popen([*server, "-d", "dummy", "-r", str(rate), "-p", "1024"])
        subprocess.run(["jack_wait", "--server", name, "--wait", "--timeout", "20"], check=True)
        self.client = jack.Client("test", servername=name, no_start_server=True)
        self.outputs = [self.client.outports.register(f"out_{side}") for side in (1, 2)]
        self.inputs = [self.client.inports.register(f"in_{side}") for side in (1, 2)]
        self.keys = self.client.midi_outports.register("keys")
        self.midi: list[tuple[int, int, int]] = []
        self.waiting: list[Sound] = []
        self.heard: list[Sound] = []
        self.client.set_process_callback(self.process)
        self.client.activate()

    def process(self, _frames: int) -> None:
        self.keys.clear_buffer()
        while self.midi:
            self.keys.write_midi_event(0, self.midi.pop(0))
        block = self.waiting.pop(0) if self.waiting else np.zeros((0, 2), np.float32)
        for side, port in enumerate(self.outputs):
            port.get_array()[:] = 0
            port.get_array()[: len(block)] = block[:, side]
        self.heard.append(np.stack([port.get_array() for port in self.inputs], axis=1))

    def connect(self) -> None:
        theirs = self.client.get_ports("rimsong:", is_audio=True, is_output=True)
        for side in range(2):
            self.client.connect(self.outputs[side], f"rimsong:side-chain_{side + 1}")
            self.client.connect(theirs[side], self.inputs[side])

    def play(self, sound: Sound) -> None:
        self.waiting.extend(np.split(sound, range(1024, len(sound), 1024)))
        wait_for(lambda: not self.waiting, "the sound to be played")

    def output(self) -> Sound:
        return np.concatenate(self.heard[:])

    def close(self) -> None:
        self.client.close()
        self.server.terminate()
        self.server.wait()


class Pulse:
    """A server whose only device is a null sink. What is played there is what its microphone hears."""

    def __init__(self, env: dict[str, str], home: Path, rate: int = RATE) -> None:
        socket, self.env, self.rate = home / "pulse", env, rate
        env.update(PULSE_SERVER=f"unix:{socket}", HOME=str(home), XDG_RUNTIME_DIR=str(home / "run"))
        (home / "run").mkdir(mode=0o700)
        (home / ".asoundrc").write_text("pcm.!default pulse\nctl.!default pulse\n")
        modules = [
            f"module-native-protocol-unix auth-anonymous=1 socket={socket}",
            f"module-null-sink sink_name=room rate={rate} format=float32le norewinds=1",
        ]
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"]
        self.server = subprocess.Popen([*command, *(f"--load={one}" for one in modules)], env=env)
        wait_for(socket.exists, "the sound server")

    def play(self, sound: Sound) -> None:
        command = ["pacat", "--format=float32le", f"--rate={self.rate}", "--channels=2"]
        subprocess.run(command, input=sound.tobytes(), env=self.env, check=True)

    def record(self, seconds: int) -> Sound:
        command = ["parec", "--device=room.monitor", "--format=float32le", "--latency-msec=100"]
        # By itself parec would resample to 44.1 kHz.
        command += [f"--rate={self.rate}", "--channels=2"]
        with subprocess.Popen(command, env=self.env, stdout=subprocess.PIPE) as recorder:
            assert recorder.stdout
            data = recorder.stdout.read(8 * seconds * self.rate)
            recorder.terminate()
        return np.frombuffer(data, "<f4").reshape(-1, 2)

    def close(self) -> None:
        self.server.terminate()
        self.server.wait()
