#include "device/portaudio_session.hpp"

#include <fmt/format.h>
#include <portaudio.h>

#include <algorithm>
#include <thread>

#include "codecs/advice.hpp"
#include "device/cancellable_wait.hpp"

#ifndef _WIN32
#include <dlfcn.h>
#endif

namespace periphon {
namespace engine {
namespace {

/// PortAudio probes every device when it starts, and the libraries complain about each absent one.
void hide_chatter() {
#ifndef _WIN32
  using Handler = void (*)();
  const Handler ignore = [] {};
  for (const char* name :
       {"snd_lib_error_set_handler", "jack_set_error_function", "jack_set_info_function"}) {
    if (void* setter = dlsym(RTLD_DEFAULT, name))
      reinterpret_cast<void (*)(Handler)>(setter)(ignore);
  }
#endif
}

/// On Windows PortAudio's own is MME's, whose 90 ms is too slow for head tracking.
PaDeviceIndex default_output() {
  const PaHostApiInfo* wasapi = Pa_GetHostApiInfo(Pa_HostApiTypeIdToHostApiIndex(paWASAPI));
  return wasapi != nullptr && wasapi->defaultOutputDevice != paNoDevice
             ? wasapi->defaultOutputDevice
             : Pa_GetDefaultOutputDevice();
}

}  // namespace

std::unique_lock<std::timed_mutex> PortAudioSession::lock() {
  static auto* const mutex = new std::timed_mutex;  // Outlives a stuck thread at exit.
  std::unique_lock lock(*mutex, std::chrono::system_clock::now() + std::chrono::seconds(10));
  if (!lock)
    throw DeviceError("PortAudio is stuck on a device that was lost; start the program again");
  return lock;
}

PortAudioSession::PortAudioSession(bool verbose) {
  const auto held = lock();
  if (!verbose) hide_chatter();
  if (const PaError error = Pa_Initialize(); error != paNoError) {
    throw DeviceError(
        codecs::advise("PortAudio cannot start ({}); check the sound server, or run with --verbose",
                       Pa_GetErrorText(error)));
  }
}

PortAudioSession::~PortAudioSession() {
  try {
    const auto held = lock();
    Pa_Terminate();
  } catch (const DeviceError&) {
    return;  // It is stuck, and can only be left as it is.
  }
}

std::vector<DeviceInfo> PortAudioSession::outputs() {
  const auto held = lock();
  std::vector<DeviceInfo> devices;
  for (PaDeviceIndex index = 0; index < Pa_GetDeviceCount(); ++index) {
    const PaDeviceInfo* device = Pa_GetDeviceInfo(index);
    if (device == nullptr || device->maxOutputChannels <= 0) continue;
    devices.push_back({index, device->name, Pa_GetHostApiInfo(device->hostApi)->name,
                       static_cast<std::size_t>(device->maxOutputChannels),
                       device->defaultSampleRate, device->defaultLowOutputLatency,
                       index == default_output()});
  }
  if (!devices.empty() && std::ranges::none_of(devices, &DeviceInfo::is_default))
    devices.front().is_default = true;
  return devices;
}

}  // namespace engine

std::vector<DeviceInfo> output_devices(bool verbose) {
  const engine::PortAudioSession session(verbose);
  return engine::PortAudioSession::outputs();
}

std::vector<DeviceInfo> output_devices(bool verbose, const KeepGoing& keep_going) {
  std::packaged_task<std::vector<DeviceInfo>()> task([verbose] { return output_devices(verbose); });
  auto devices = task.get_future();
  std::thread(std::move(task)).detach();
  return engine::wait_cancellably(std::move(devices), keep_going);
}

}  // namespace periphon
