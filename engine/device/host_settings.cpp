#include "device/host_settings.hpp"

#include "device/device_choice.hpp"

#if defined(_WIN32) && __has_include(<pa_win_wasapi.h>)
#include <pa_win_wasapi.h>
#define PERIPHON_HAS_WASAPI
#endif

#ifdef __linux__
// Weak, since PortAudio may have been built without ALSA.
extern "C" [[gnu::weak]] void PaAlsa_EnableRealtimeScheduling(PaStream* stream, int enable);
#endif

namespace periphon::engine {

void* host_stream_info([[maybe_unused]] const DeviceInfo& device) {
#ifdef PERIPHON_HAS_WASAPI
  // paWinWasapiAutoConvert, which PortAudio 19.6 ignores. Without it, a shared device takes only
  // the sample rate that it is set to.
  constexpr unsigned long let_windows_resample = 1 << 6;
  static PaWasapiStreamInfo info = [] {
    PaWasapiStreamInfo made{};
    made.size = sizeof made;
    made.hostApiType = paWASAPI;
    made.version = 1;
    made.flags = let_windows_resample;
    return made;
  }();
  if (device.system == wasapi_system) return &info;
#endif
  return nullptr;
}

unsigned long host_callback_frames(const DeviceInfo& device, std::size_t sample_rate_hz) {
  // Left to choose, PortAudio takes 20 ms, which adds to the latency and tops WASAPI up too seldom.
  constexpr std::size_t callbacks_per_second = 200;
  return device.system == wasapi_system
             ? static_cast<unsigned long>(sample_rate_hz / callbacks_per_second)
             : paFramesPerBufferUnspecified;
}

bool ask_for_realtime_priority([[maybe_unused]] const DeviceInfo& device,
                               [[maybe_unused]] PaStream* stream) {
#ifdef __linux__
  if (device.system == "ALSA" && PaAlsa_EnableRealtimeScheduling != nullptr) {
    PaAlsa_EnableRealtimeScheduling(stream, 1);
    return true;
  }
#endif
  return false;
}

}  // namespace periphon::engine
