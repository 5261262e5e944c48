#include "device/portaudio_session.hpp"

#include <fmt/core.h>
#include <portaudio.h>

#include <algorithm>
#include <cctype>

#ifndef _WIN32
#include <dlfcn.h>

#include <thread>

#include "codecs/letter_case.hpp"
#include "device/cancellable_wait.hpp"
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
        fmt::format("PortAudio cannot start ({}); check the sound server, or run with --verbose",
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
                       index == Pa_GetDefaultOutputDevice()});
  }
  if (!devices.empty() && Pa_GetDefaultOutputDevice() == paNoDevice)
    devices.front().is_default = true;
  return devices;
}

DeviceInfo PortAudioSession::find_output(const std::string& wanted) {
  const auto devices = outputs();
  if (devices.empty()) {
    throw DeviceError(
        "there is no sound device; start a sound server, or write a file with `periphon render`");
  }
  std::vector<DeviceInfo> partial;
  for (const DeviceInfo& device : devices) {
    if (wanted.empty() ? device.is_default
                       : wanted == std::to_string(device.number) || wanted == device.name)
      return device;
    const bool numeric = wanted.find_first_not_of("0123456789") == std::string::npos;
    if (!numeric &&
        codecs::lower_case(device.name + " " + device.system).find(codecs::lower_case(wanted)) !=
            std::string::npos) {
      partial.push_back(device);
    }
  }
  if (partial.size() == 1) return partial.front();
  throw DeviceError(fmt::format(
      "{} \"{}\"; give a number from `periphon devices`",
      partial.empty() ? "no sound device matches" : "several sound devices match", wanted));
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
