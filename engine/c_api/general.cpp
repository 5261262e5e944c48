#include <array>
#include <cstdio>

#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

namespace {

/// Fixed, so that reporting a failure cannot itself fail.
thread_local std::array<char, 2048> last_error{};

periphon_result failed(periphon_result code, const char* text) {
  std::snprintf(last_error.data(), last_error.size(), "%s", text);
  return code;
}

}  // namespace

periphon_result periphon::c_api::note_failure() noexcept {
  try {
    throw;
  } catch (const UsageError& error) {
    return failed(PERIPHON_ERROR_USAGE, error.what());
  } catch (const InputError& error) {
    return failed(PERIPHON_ERROR_INPUT, error.what());
  } catch (const OutputError& error) {
    return failed(PERIPHON_ERROR_OUTPUT, error.what());
  } catch (const DeviceError& error) {
    return failed(PERIPHON_ERROR_DEVICE, error.what());
  } catch (const Cancelled& error) {
    return failed(PERIPHON_ERROR_CANCELLED, error.what());
  } catch (const std::bad_alloc&) {
    return failed(PERIPHON_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return failed(PERIPHON_ERROR_INTERNAL, error.what());
  } catch (...) {
    return failed(PERIPHON_ERROR_INTERNAL, "a callback threw an exception");
  }
}

const char* periphon_version() { return version(); }
const char* periphon_features() { return features(); }
const char* periphon_last_error() { return last_error.data(); }

const char* periphon_result_text(periphon_result result) PERIPHON_NONBLOCKING {
  constexpr std::array texts{"no error",
                             "an argument is null or out of range",
                             "the input cannot be played",
                             "the output cannot be written",
                             "the device or port cannot be used",
                             "out of memory",
                             "internal error",
                             "cancelled"};
  const auto index = static_cast<std::size_t>(result);
  return index < texts.size() ? texts[index] : "unknown error";
}

periphon_pose periphon_pose_from_angles(double yaw, double pitch, double roll)
    PERIPHON_NONBLOCKING {
  return to_c(Pose::from_angles({yaw, pitch, roll}));
}
periphon_pose periphon_pose_from_openxr(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING {
  return to_c(Pose::from_openxr(x, y, z, w));
}

periphon_pose periphon_pose_from_unity(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING {
  return to_c(Pose::from_unity(x, y, z, w));
}
periphon_pose periphon_pose_from_unreal(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING {
  return to_c(Pose::from_unreal(x, y, z, w));
}
periphon_place periphon_place_from_openxr(double x, double y, double z) PERIPHON_NONBLOCKING {
  return to_c(Place::from_openxr(x, y, z));
}
periphon_place periphon_place_from_unity(double x, double y, double z) PERIPHON_NONBLOCKING {
  return to_c(Place::from_unity(x, y, z));
}
periphon_place periphon_place_from_unreal(double x, double y, double z) PERIPHON_NONBLOCKING {
  return to_c(Place::from_unreal(x, y, z));
}

void periphon_pose_angles(periphon_pose pose, double degrees[3]) PERIPHON_NONBLOCKING {
  if (degrees == nullptr) return;
  const Angles angles = from_c(pose).angles();
  degrees[0] = angles.yaw;
  degrees[1] = angles.pitch;
  degrees[2] = angles.roll;
}

double periphon_steady_seconds() PERIPHON_NONBLOCKING { return steady_seconds(); }

const char* periphon_instruction_set() {
  const char* name = nullptr;
  guarded([&] { name = instruction_set(); });
  return name;
}

periphon_result periphon_list_devices(const periphon_options* options,
                                      periphon_device_callback on_device, void* user) {
  return guarded([&] {
    if (on_device == nullptr) throw UsageError("a required argument is null");
    const periphon_options given = widened(options);
    for (const DeviceInfo& device :
         output_devices(given.device_verbose != 0, to_keep_going(given))) {
      const periphon_device told{sizeof told,
                                 device.name.c_str(),
                                 device.system.c_str(),
                                 device.number,
                                 device.is_default ? 1 : 0,
                                 static_cast<uint32_t>(device.channels),
                                 0,
                                 device.sample_rate_hz,
                                 device.latency_seconds};
      on_device(user, &told);
    }
  });
}

periphon_result periphon_test_loudspeakers(const periphon_options* options,
                                           periphon_notice_callback on_speaker, void* user) {
  return guarded([&] {
    periphon_options with_device = widened(options);
    with_device.use_device = 1;
    const PlayerOptions given = to_options(with_device);
    SpeakerTestOptions test{given.loudspeakers, given.device.value_or(DeviceOptions{})};
    test.on_notice = given.on_notice;
    test.keep_going = given.keep_going;
    if (on_speaker != nullptr)
      test.on_speaker = [=](const TestedSpeaker& speaker) {
        on_speaker(user, speaker.name.c_str());
      };
    test_loudspeakers(test);
  });
}
