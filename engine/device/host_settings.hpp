#pragma once

#include <portaudio.h>

#include "periphon/device.hpp"

// What only one of PortAudio's host APIs needs. Call these under PortAudioSession::lock().
namespace periphon::engine {

/// For PaStreamParameters::hostApiSpecificStreamInfo. It may be null.
void* host_stream_info(const DeviceInfo& device);

/// For Pa_OpenStream's framesPerBuffer.
unsigned long host_callback_frames(const DeviceInfo& device, std::size_t sample_rate_hz);

/// Asks that an ALSA stream's callback run at real-time priority, once it is started. Returns
/// whether it asked. The other systems see to that themselves.
bool ask_for_realtime_priority(const DeviceInfo& device, PaStream* stream);

}  // namespace periphon::engine
