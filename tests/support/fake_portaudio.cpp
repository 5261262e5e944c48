#include "support/fake_portaudio.hpp"

#include <portaudio.h>

#include <mutex>
#include <thread>

#include "support/process.hpp"

namespace {

using support::FakePortAudio;

struct FakeStream {
  PaStreamCallback* callback = nullptr;
  PaStreamFinishedCallback* on_finished = nullptr;
  void* context = nullptr;
  bool running = false;
};

std::mutex stream_mutex;
FakeStream fake_stream;

void wait_while_frozen(FakePortAudio::Call call) {
  while (FakePortAudio::frozen == call) {
    FakePortAudio::blocked = true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace

namespace support {

FakePortAudio::FakePortAudio() {
  blocked = false;
  streams_started = 0;
}

FakePortAudio::~FakePortAudio() {
  frozen = Call::none;
  eventually([] { return sessions == 0; });
}

Signal FakePortAudio::play(size_t frames) {
  const std::lock_guard lock(stream_mutex);
  if (!fake_stream.running) return {};
  Signal samples(2 * frames);
  const PaStreamCallbackTimeInfo no_times{};
  fake_stream.callback(nullptr, samples.data(), frames, &no_times, 0, fake_stream.context);
  return deinterleave(samples, 2)[0];
}

void FakePortAudio::end_stream() {
  const std::lock_guard lock(stream_mutex);
  fake_stream.running = false;
  fake_stream.on_finished(fake_stream.context);
}

}  // namespace support

// NOLINTBEGIN(readability-*): PortAudio's names.
PaError Pa_Initialize() {
  ++FakePortAudio::sessions;
  wait_while_frozen(FakePortAudio::Call::initialize);
  return paNoError;
}
PaError Pa_Terminate() {
  --FakePortAudio::sessions;
  return paNoError;
}
const char* Pa_GetErrorText(PaError) { return "fake"; }
PaDeviceIndex Pa_GetDeviceCount() { return 1; }
PaDeviceIndex Pa_GetDefaultOutputDevice() { return 0; }
const PaDeviceInfo* Pa_GetDeviceInfo(PaDeviceIndex) {
  static const PaDeviceInfo info{2, "fake", 0, 0, 2, 0, 0.01, 0, 0.1, 48000};
  return &info;
}
const PaHostApiInfo* Pa_GetHostApiInfo(PaHostApiIndex) {
  static const PaHostApiInfo info{1, paInDevelopment, "Fake", 1, paNoDevice, 0};
  return &info;
}
PaError Pa_IsFormatSupported(const PaStreamParameters*, const PaStreamParameters*, double) {
  return paFormatIsSupported;
}
PaError Pa_OpenStream(PaStream** stream, const PaStreamParameters*, const PaStreamParameters*,
                      double, unsigned long, PaStreamFlags, PaStreamCallback* callback,
                      void* context) {
  wait_while_frozen(FakePortAudio::Call::open);
  const std::lock_guard lock(stream_mutex);
  fake_stream = {callback, nullptr, context};
  *stream = &fake_stream;
  return paNoError;
}
const PaStreamInfo* Pa_GetStreamInfo(PaStream*) {
  static const PaStreamInfo info{1, 0, FakePortAudio::latency_seconds, 48000};
  return &info;
}
PaError Pa_SetStreamFinishedCallback(PaStream*, PaStreamFinishedCallback* callback) {
  const std::lock_guard lock(stream_mutex);
  fake_stream.on_finished = callback;
  return paNoError;
}
PaError Pa_StartStream(PaStream*) {
  {
    const std::lock_guard lock(stream_mutex);
    fake_stream.running = true;
    ++FakePortAudio::streams_started;
  }
  wait_while_frozen(FakePortAudio::Call::start);
  return paNoError;
}
PaError Pa_CloseStream(PaStream*) {
  wait_while_frozen(FakePortAudio::Call::close);
  const std::lock_guard lock(stream_mutex);
  fake_stream = {};
  return paNoError;
}
// NOLINTEND(readability-*)
