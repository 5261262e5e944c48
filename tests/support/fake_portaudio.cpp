#include "support/fake_portaudio.hpp"

#include <portaudio.h>

#include <algorithm>
#include <mutex>
#include <thread>

#include "support/process.hpp"

namespace {

using support::FakePortAudio;

struct FakeStream {
  PaStreamCallback* callback = nullptr;
  PaStreamFinishedCallback* on_finished = nullptr;
  void* context = nullptr;
  std::string device;
  bool running = false;
};

std::mutex stream_mutex;
FakeStream fake_stream;
std::vector<FakePortAudio::Output> plugged_in;
std::vector<FakePortAudio::Output> listed;  // As PortAudio found them when it started.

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
  refuses_realtime = false;
  plug_in({{"fake", "Fake"}});
}

FakePortAudio::~FakePortAudio() {
  frozen = Call::none;
  eventually([] { return sessions == 0; });
}

void FakePortAudio::plug_in(std::vector<Output> outputs) {
  const std::lock_guard lock(stream_mutex);
  plugged_in = std::move(outputs);
}

std::string FakePortAudio::playing_on() {
  const std::lock_guard lock(stream_mutex);
  return fake_stream.running ? fake_stream.device : "";
}

Signal FakePortAudio::play(size_t frames, double now_seconds, double queued_seconds,
                           bool reports_underrun) {
  const std::lock_guard lock(stream_mutex);
  if (!fake_stream.running) return {};
  Signal samples(2 * frames);
  const PaStreamCallbackTimeInfo times{0, now_seconds, now_seconds + queued_seconds};
  fake_stream.callback(nullptr, samples.data(), frames, &times,
                       reports_underrun ? paOutputUnderflow : 0, fake_stream.context);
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
  const std::lock_guard lock(stream_mutex);
  listed = plugged_in;
  return paNoError;
}
PaError Pa_Terminate() {
  --FakePortAudio::sessions;
  return paNoError;
}
const char* Pa_GetErrorText(PaError) { return "fake"; }
PaDeviceIndex Pa_GetDeviceCount() { return static_cast<PaDeviceIndex>(listed.size()); }
PaDeviceIndex Pa_GetDefaultOutputDevice() { return 0; }
const PaDeviceInfo* Pa_GetDeviceInfo(PaDeviceIndex index) {
  static PaDeviceInfo info;
  info = {2, listed.at(index).name.c_str(), index, 0, 2, 0, 0.003, 0, 0.01, 48000};
  if (listed[index].only_rate_hz > 0) info.defaultSampleRate = listed[index].only_rate_hz;
  return &info;
}
// Each device has a host API of its own number, whose default it is.
const PaHostApiInfo* Pa_GetHostApiInfo(PaHostApiIndex index) {
  static PaHostApiInfo info;
  if (index < 0) return nullptr;
  info = {1, paInDevelopment, listed.at(index).system.c_str(), 1, paNoDevice, index};
  return &info;
}
PaHostApiIndex Pa_HostApiTypeIdToHostApiIndex(PaHostApiTypeId type) {
  const auto found = std::ranges::find(listed, "Windows WASAPI", &FakePortAudio::Output::system);
  return type == paWASAPI && found != listed.end()
             ? static_cast<PaHostApiIndex>(found - listed.begin())
             : paHostApiNotFound;
}
extern "C" void PaAlsa_EnableRealtimeScheduling(PaStream*, int enable) {
  FakePortAudio::realtime = enable != 0;
}
PaError Pa_IsFormatSupported(const PaStreamParameters*, const PaStreamParameters* output,
                             double rate_hz) {
  const double only = listed.at(output->device).only_rate_hz;
  return only == 0 || only == rate_hz ? paFormatIsSupported : paInvalidSampleRate;
}
PaError Pa_OpenStream(PaStream** stream, const PaStreamParameters*,
                      const PaStreamParameters* output, double, unsigned long, PaStreamFlags,
                      PaStreamCallback* callback, void* context) {
  wait_while_frozen(FakePortAudio::Call::open);
  const std::lock_guard lock(stream_mutex);
  const FakePortAudio::Output& device = listed.at(output->device);
  fake_stream = {callback, nullptr, context, device.system + ": " + device.name};
  FakePortAudio::realtime = false;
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
  if (FakePortAudio::realtime && FakePortAudio::refuses_realtime) return paInternalError;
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
