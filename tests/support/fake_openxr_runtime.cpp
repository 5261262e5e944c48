// An OpenXR runtime with one headless session, for the real loader to load. The file that
// PERIPHON_FAKE_XR names holds a word, the clock's rate, and the head's x, y, z and w. The word is
// "running", "stopped" or "graphical", which has no headless sessions.

#define XR_NO_PROTOTYPES
#define XR_USE_TIMESPEC
#include <ctime>
// After it, since it needs timespec.
#include <openxr/openxr.h>
#include <openxr/openxr_platform.h>

#include <array>
#include <cstdio>
#include <fstream>
#include <map>
#include <string>
#include <utility>

namespace {

struct Script {
  std::string state;
  double clock_rate = 1;
  XrQuaternionf head{};
};

Script script() {
  Script read;
  std::ifstream(std::getenv("PERIPHON_FAKE_XR")) >> read.state >> read.clock_rate >> read.head.x >>
      read.head.y >> read.head.z >> read.head.w;
  return read;
}

bool ready_to_tell = false;
bool session_running = false;
std::array<char, 4> handles;

XrResult unless_stopped() {
  return script().state == "stopped" ? XR_ERROR_INSTANCE_LOST : XR_SUCCESS;
}

XrResult list_extensions(const char*, uint32_t room, uint32_t* count, XrExtensionProperties* out) {
  const std::array names{XR_KHR_CONVERT_TIMESPEC_TIME_EXTENSION_NAME,
                         XR_MND_HEADLESS_EXTENSION_NAME};
  *count = script().state == "graphical" ? 1 : 2;
  for (uint32_t index = 0; index < std::min(room, *count); ++index)
    std::snprintf(out[index].extensionName, sizeof out[index].extensionName, "%s", names[index]);
  return XR_SUCCESS;
}

XrResult create_instance(const XrInstanceCreateInfo*, XrInstance* instance) {
  *instance = reinterpret_cast<XrInstance>(handles.data());
  return script().state == "stopped" ? XR_ERROR_RUNTIME_FAILURE : XR_SUCCESS;
}

XrResult destroy_instance(XrInstance) { return XR_SUCCESS; }

XrResult get_system(XrInstance, const XrSystemGetInfo*, XrSystemId* system) {
  *system = 1;
  return unless_stopped();
}

XrResult create_session(XrInstance, const XrSessionCreateInfo*, XrSession* session) {
  *session = reinterpret_cast<XrSession>(handles.data());
  ready_to_tell = true;
  session_running = false;
  return unless_stopped();
}

XrResult begin_session(XrSession, const XrSessionBeginInfo*) {
  session_running = true;
  return unless_stopped();
}

XrResult create_space(XrSession, const XrReferenceSpaceCreateInfo* wanted, XrSpace* space) {
  *space = reinterpret_cast<XrSpace>(&handles.at(wanted->referenceSpaceType));
  return unless_stopped();
}

XrResult poll_event(XrInstance, XrEventDataBuffer* event) {
  if (XR_FAILED(unless_stopped())) return XR_ERROR_INSTANCE_LOST;
  if (!std::exchange(ready_to_tell, false)) return XR_EVENT_UNAVAILABLE;
  *reinterpret_cast<XrEventDataSessionStateChanged*>(event) = {
      XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED, nullptr, nullptr, XR_SESSION_STATE_READY, 1};
  return XR_SUCCESS;
}

XrResult locate_space(XrSpace space, XrSpace, XrTime, XrSpaceLocation* location) {
  const bool is_head = space == reinterpret_cast<XrSpace>(&handles[XR_REFERENCE_SPACE_TYPE_VIEW]);
  location->locationFlags = session_running && is_head ? 15 : 0;
  location->pose = {script().head, {}};
  return unless_stopped();
}

XrResult convert_time(XrInstance, const timespec* clock, XrTime* time) {
  *time = static_cast<XrTime>(script().clock_rate * (1e9 * clock->tv_sec + clock->tv_nsec));
  return XR_SUCCESS;
}

template <class Function>
PFN_xrVoidFunction any(Function function) {
  return reinterpret_cast<PFN_xrVoidFunction>(function);
}

XrResult find_function(XrInstance, const char* name, PFN_xrVoidFunction* function) {
  const std::map<std::string, PFN_xrVoidFunction> functions{
      {"xrEnumerateInstanceExtensionProperties", any(list_extensions)},
      {"xrCreateInstance", any(create_instance)},
      {"xrDestroyInstance", any(destroy_instance)},
      {"xrGetSystem", any(get_system)},
      {"xrCreateSession", any(create_session)},
      {"xrBeginSession", any(begin_session)},
      {"xrCreateReferenceSpace", any(create_space)},
      {"xrPollEvent", any(poll_event)},
      {"xrLocateSpace", any(locate_space)},
      {"xrConvertTimespecTimeToTimeKHR", any(convert_time)}};
  *function = functions.contains(name) ? functions.at(name) : nullptr;
  return *function != nullptr ? XR_SUCCESS : XR_ERROR_FUNCTION_UNSUPPORTED;
}

/// From the loader's specification, since older SDKs install no header for it.
struct RuntimeRequest {
  int type;
  uint32_t version;
  size_t size;
  uint32_t interface_version;
  XrVersion api_version;
  PFN_xrGetInstanceProcAddr find_function;
};

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): the loader's name.
extern "C" __attribute__((visibility("default"))) XrResult xrNegotiateLoaderRuntimeInterface(
    const void*, void* answer) {
  auto& request = *static_cast<RuntimeRequest*>(answer);
  request.interface_version = 1;
  request.api_version = XR_MAKE_VERSION(1, 0, 0);
  request.find_function = find_function;
  return XR_SUCCESS;
}
