#define _POSIX_C_SOURCE \
  200809L /* NOLINT(bugprone-reserved-identifier,readability-identifier-naming) */
#define XR_USE_TIMESPEC

#include "headset.h"

#include <math.h>
#include <time.h>
/* After time.h, which it needs. */
#include <openxr/openxr_platform.h>

enum { frame_nanoseconds = 11111111, display_delay_nanoseconds = 2 * frame_nanoseconds };

static int make_space(XrSession session, XrReferenceSpaceType type, XrSpace* space) {
  const XrReferenceSpaceCreateInfo wanted = {.type = XR_TYPE_REFERENCE_SPACE_CREATE_INFO,
                                             .referenceSpaceType = type,
                                             .poseInReferenceSpace.orientation.w = 1};
  return XR_SUCCEEDED(xrCreateReferenceSpace(session, &wanted, space));
}

int headset_open(struct headset* headset) {
  const char* const extensions[] = {XR_MND_HEADLESS_EXTENSION_NAME,
                                    XR_KHR_CONVERT_TIMESPEC_TIME_EXTENSION_NAME};
  const XrInstanceCreateInfo instance = {
      .type = XR_TYPE_INSTANCE_CREATE_INFO,
      .applicationInfo = {.applicationName = "vr_player", .apiVersion = XR_MAKE_VERSION(1, 0, 0)},
      .enabledExtensionCount = 2,
      .enabledExtensionNames = extensions};
  const XrSystemGetInfo system = {.type = XR_TYPE_SYSTEM_GET_INFO,
                                  .formFactor = XR_FORM_FACTOR_HEAD_MOUNTED_DISPLAY};
  XrSessionCreateInfo session = {.type = XR_TYPE_SESSION_CREATE_INFO};
  if (headset->simulated) return 1;
  return XR_SUCCEEDED(xrCreateInstance(&instance, &headset->instance)) &&
         XR_SUCCEEDED(xrGetInstanceProcAddr(headset->instance, "xrConvertTimespecTimeToTimeKHR",
                                            &headset->convert_time)) &&
         XR_SUCCEEDED(xrGetSystem(headset->instance, &system, &session.systemId)) &&
         XR_SUCCEEDED(xrCreateSession(headset->instance, &session, &headset->session)) &&
         make_space(headset->session, XR_REFERENCE_SPACE_TYPE_LOCAL, &headset->room) &&
         make_space(headset->session, XR_REFERENCE_SPACE_TYPE_VIEW, &headset->head);
}

static int follow_events(struct headset* headset) {
  const XrSessionBeginInfo begin = {
      .type = XR_TYPE_SESSION_BEGIN_INFO,
      .primaryViewConfigurationType = XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO};
  for (;;) {
    union {
      XrEventDataBuffer any;
      XrEventDataSessionStateChanged change;
    } event = {.any.type = XR_TYPE_EVENT_DATA_BUFFER};
    const XrResult result = xrPollEvent(headset->instance, &event.any);
    if (result != XR_SUCCESS) return result == XR_EVENT_UNAVAILABLE;
    if (event.any.type != XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED) continue;
    if (event.change.state == XR_SESSION_STATE_READY) xrBeginSession(headset->session, &begin);
    if (event.change.state >= XR_SESSION_STATE_STOPPING) return 0;
  }
}

static struct headset_frame simulated_frame(struct timespec clock) {
  const double seconds = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
  const double half_angle = acos(-1) * seconds / 8;
  const struct headset_frame frame = {
      .now_seconds = seconds,
      .tracked = 1,
      .head.orientation = {.y = (float)sin(half_angle), .w = (float)cos(half_angle)}};
  return frame;
}

int headset_wait_frame(struct headset* headset, struct headset_frame* frame) {
  struct timespec clock = {0, frame_nanoseconds};
  nanosleep(&clock, NULL);
  clock_gettime(CLOCK_MONOTONIC, &clock);
  if (headset->simulated) {
    *frame = simulated_frame(clock);
    return 1;
  }
  XrTime now = 0;
  XrSpaceLocation location = {.type = XR_TYPE_SPACE_LOCATION};
  if (!follow_events(headset) ||
      XR_FAILED(((PFN_xrConvertTimespecTimeToTimeKHR)headset->convert_time)(headset->instance,
                                                                            &clock, &now)) ||
      XR_FAILED(
          xrLocateSpace(headset->head, headset->room, now + display_delay_nanoseconds, &location)))
    return 0;
  frame->now_seconds = 1e-9 * (double)now;
  frame->ahead_seconds = 1e-9 * display_delay_nanoseconds;
  frame->tracked = (location.locationFlags & XR_SPACE_LOCATION_ORIENTATION_VALID_BIT) != 0;
  frame->head = location.pose;
  return 1;
}

void headset_close(struct headset* headset) {
  if (!headset->simulated) xrDestroyInstance(headset->instance);
}
