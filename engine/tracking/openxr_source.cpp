#ifdef PERIPHON_WITH_OPENXR

#define XR_NO_PROTOTYPES
#ifdef _WIN32
#include <windows.h>
// openxr_platform.h needs IUnknown.
#include <unknwn.h>
#define XR_USE_PLATFORM_WIN32
#else
#include <ctime>
#define XR_USE_TIMESPEC
#endif
#include <openxr/openxr.h>
#include <openxr/openxr_platform.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <thread>

#include "base/clock.hpp"
#include "base/file_errors.hpp"
#include "codecs/shared_library.hpp"
#include "tracking/tracker_source.hpp"

namespace periphon::engine {
namespace {

#ifdef _WIN32
constexpr const char* time_extension = XR_KHR_WIN32_CONVERT_PERFORMANCE_COUNTER_TIME_EXTENSION_NAME;
#else
constexpr const char* time_extension = XR_KHR_CONVERT_TIMESPEC_TIME_EXTENSION_NAME;
#endif
constexpr std::chrono::milliseconds headset_poll_interval(4);
constexpr double runtime_retry_seconds = 1;
constexpr std::string_view openxr_alternatives =
    "pass the poses from your own OpenXR session to set_pose, use SteamVR or Monado as the "
    "runtime, "
    "or send them from OpenTrack to the opentrack profile";

/// The runtime has stopped, or is not ready. It may be tried again.
struct RuntimeDown {
  const char* call;
  XrResult result;
};

void check_xr(const char* call, XrResult result) {
  if (XR_FAILED(result)) throw RuntimeDown{call, result};
}

PFN_xrGetInstanceProcAddr load_openxr() {
  return naming_file<DeviceError>("OpenXR", [] {
    static const codecs::SharedLibrary loader("openxr_loader", 1, PERIPHON_OPENXR_DIR);
    return loader.get<PFN_xrGetInstanceProcAddr>("xrGetInstanceProcAddr");
  });
}

template <class Function>
Function find_xr(XrInstance instance, const char* name) {
  PFN_xrVoidFunction function = nullptr;
  check_xr(name, load_openxr()(instance, name, &function));
  return reinterpret_cast<Function>(function);
}
#define PERIPHON_XR(instance, name) find_xr<PFN_##name>(instance, #name)
#define PERIPHON_XR_CALL(instance, name, ...) \
  check_xr(#name, PERIPHON_XR(instance, name)(__VA_ARGS__))

/// Zeroed, but for its type.
template <class Struct>
Struct xr_struct(XrStructureType type) {
  Struct made{};
  made.type = type;
  return made;
}

/// Throws DeviceError if the runtime can never serve.
void check_runtime() {
  std::vector<XrExtensionProperties> extensions;
  try {
    std::uint32_t count = 0;
    PERIPHON_XR_CALL(XR_NULL_HANDLE, xrEnumerateInstanceExtensionProperties, nullptr, 0, &count,
                     nullptr);
    extensions.assign(count, xr_struct<XrExtensionProperties>(XR_TYPE_EXTENSION_PROPERTIES));
    PERIPHON_XR_CALL(XR_NULL_HANDLE, xrEnumerateInstanceExtensionProperties, nullptr, count, &count,
                     extensions.data());
  } catch (const RuntimeDown&) {
    throw DeviceError(
        "OpenXR: no runtime is installed, or none is chosen; make SteamVR or Monado the active "
        "one, or set XR_RUNTIME_JSON");
  }
  for (const std::string_view needed : {XR_MND_HEADLESS_EXTENSION_NAME, time_extension}) {
    if (std::ranges::none_of(extensions,
                             [&](const auto& one) { return one.extensionName == needed; }))
      throw DeviceError(
          fmt::format("OpenXR: this runtime has no headless sessions (it lacks {}); {}", needed,
                      openxr_alternatives));
  }
}

/// An instance with one session that draws nothing. Its functions throw RuntimeDown.
class HeadlessSession {
 public:
  HeadlessSession() {
    const std::array extensions{XR_MND_HEADLESS_EXTENSION_NAME, time_extension};
    auto wanted = xr_struct<XrInstanceCreateInfo>(XR_TYPE_INSTANCE_CREATE_INFO);
    wanted.applicationInfo = {"Periphon", 1, "", 0, XR_MAKE_VERSION(1, 0, 0)};
    wanted.enabledExtensionCount = static_cast<std::uint32_t>(extensions.size());
    wanted.enabledExtensionNames = extensions.data();
    XrInstance made = XR_NULL_HANDLE;
    PERIPHON_XR_CALL(XR_NULL_HANDLE, xrCreateInstance, &wanted, &made);
    owner_ = {made, PERIPHON_XR(made, xrDestroyInstance)};

    auto headset = xr_struct<XrSystemGetInfo>(XR_TYPE_SYSTEM_GET_INFO);
    headset.formFactor = XR_FORM_FACTOR_HEAD_MOUNTED_DISPLAY;
    auto session = xr_struct<XrSessionCreateInfo>(XR_TYPE_SESSION_CREATE_INFO);
    PERIPHON_XR_CALL(made, xrGetSystem, made, &headset, &session.systemId);
    PERIPHON_XR_CALL(made, xrCreateSession, made, &session, &session_);
    room_ = make_space(XR_REFERENCE_SPACE_TYPE_LOCAL);
    head_ = make_space(XR_REFERENCE_SPACE_TYPE_VIEW);
  }

  /// With no messages while the headset is not tracked.
  TrackerMessages locate() {
    follow_events();
    TrackerMessages found;
    if (!running_) return found;
    auto location = xr_struct<XrSpaceLocation>(XR_TYPE_SPACE_LOCATION);
    PERIPHON_XR_CALL(owner_.get(), xrLocateSpace, head_, room_, now(), &location);
    const auto& [turn, place] = location.pose;
    if ((location.locationFlags & XR_SPACE_LOCATION_ORIENTATION_VALID_BIT) != 0)
      found.messages.push_back({"/openxr/orientation", "ffff", {turn.x, turn.y, turn.z, turn.w}});
    if ((location.locationFlags & XR_SPACE_LOCATION_POSITION_VALID_BIT) != 0)
      found.messages.push_back({"/openxr/position", "fff", {place.x, place.y, place.z}});
    return found;
  }

 private:
  XrSpace make_space(XrReferenceSpaceType type) {
    auto wanted = xr_struct<XrReferenceSpaceCreateInfo>(XR_TYPE_REFERENCE_SPACE_CREATE_INFO);
    wanted.referenceSpaceType = type;
    wanted.poseInReferenceSpace.orientation.w = 1;
    XrSpace space = XR_NULL_HANDLE;
    PERIPHON_XR_CALL(owner_.get(), xrCreateReferenceSpace, session_, &wanted, &space);
    return space;
  }

  XrTime now() {
    XrTime time = 0;
#ifdef _WIN32
    LARGE_INTEGER counter;
    QueryPerformanceCounter(&counter);
    PERIPHON_XR_CALL(owner_.get(), xrConvertWin32PerformanceCounterToTimeKHR, owner_.get(),
                     &counter, &time);
#else
    timespec clock{};
    clock_gettime(CLOCK_MONOTONIC, &clock);
    PERIPHON_XR_CALL(owner_.get(), xrConvertTimespecTimeToTimeKHR, owner_.get(), &clock, &time);
#endif
    return time;
  }

  void follow_events() {
    for (;;) {
      auto event = xr_struct<XrEventDataBuffer>(XR_TYPE_EVENT_DATA_BUFFER);
      const XrResult result = PERIPHON_XR(owner_.get(), xrPollEvent)(owner_.get(), &event);
      check_xr("xrPollEvent", result);
      if (result == XR_EVENT_UNAVAILABLE) return;
      if (event.type == XR_TYPE_EVENT_DATA_INSTANCE_LOSS_PENDING)
        throw RuntimeDown{"xrPollEvent", XR_ERROR_INSTANCE_LOST};
      if (event.type != XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED) continue;
      XrEventDataSessionStateChanged change{};
      std::memcpy(&change, &event, sizeof change);
      enter(change.state);
    }
  }

  void enter(XrSessionState state) {
    if (state == XR_SESSION_STATE_READY) {
      auto begin = xr_struct<XrSessionBeginInfo>(XR_TYPE_SESSION_BEGIN_INFO);
      begin.primaryViewConfigurationType = XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO;
      PERIPHON_XR_CALL(owner_.get(), xrBeginSession, session_, &begin);
      running_ = true;
    } else if (state == XR_SESSION_STATE_STOPPING) {
      running_ = false;
      PERIPHON_XR_CALL(owner_.get(), xrEndSession, session_);
    } else if (state == XR_SESSION_STATE_LOSS_PENDING || state == XR_SESSION_STATE_EXITING) {
      throw RuntimeDown{"xrPollEvent", XR_ERROR_SESSION_LOST};
    }
  }

  /// Destroying it destroys the rest.
  std::unique_ptr<std::remove_pointer_t<XrInstance>, PFN_xrDestroyInstance> owner_{nullptr,
                                                                                   nullptr};
  XrSession session_ = XR_NULL_HANDLE;
  XrSpace room_ = XR_NULL_HANDLE;
  XrSpace head_ = XR_NULL_HANDLE;
  bool running_ = false;
};

class OpenXrSource final : public TrackerSource {
 public:
  explicit OpenXrSource(NoticeSink notices) : notices_(std::move(notices)) {
    check_runtime();
    try {
      session_.emplace();
    } catch (const RuntimeDown& down) {
      if (down.result == XR_ERROR_LIMIT_REACHED)
        throw DeviceError(
            "OpenXR: this program has an instance already, and the loader allows only one; pass "
            "the poses from that one to set_pose");
      if (down.result == XR_ERROR_GRAPHICS_DEVICE_INVALID ||
          down.result == XR_ERROR_EXTENSION_NOT_PRESENT)
        throw DeviceError(
            fmt::format("OpenXR: this runtime refuses headless sessions; {}", openxr_alternatives));
      give_up_for_now(down, "is not running, or has no headset");
    }
  }

  std::optional<TrackerMessages> receive(int timeout_ms) override {
    std::this_thread::sleep_for(session_ ? headset_poll_interval
                                         : std::chrono::milliseconds(timeout_ms));
    try {
      if (!session_ && steady_seconds() >= retry_at_seconds_) session_.emplace();
      if (!session_) return std::nullopt;
      TrackerMessages found = session_->locate();
      said_down_ = false;
      return found;
    } catch (const RuntimeDown& down) {
      give_up_for_now(down, "has stopped");
      return std::nullopt;
    }
  }

  std::string place() const override { return "the OpenXR headset"; }

 private:
  void give_up_for_now(const RuntimeDown& down, std::string_view state) {
    session_.reset();
    retry_at_seconds_ = steady_seconds() + runtime_retry_seconds;
    if (!std::exchange(said_down_, true))
      notices_.say(NoticeCode::tracker_silent,
                   fmt::format("the OpenXR runtime {} ({} gave {}); waiting for it", state,
                               down.call, static_cast<int>(down.result)));
  }

  NoticeSink notices_;
  std::optional<HeadlessSession> session_;
  double retry_at_seconds_ = 0;
  bool said_down_ = false;
};

}  // namespace

std::unique_ptr<TrackerSource> open_openxr_source(const NoticeSink& notices) {
  return std::make_unique<OpenXrSource>(notices);
}

}  // namespace periphon::engine

#endif
