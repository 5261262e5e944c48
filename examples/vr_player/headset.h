#pragma once

/* The player's own OpenXR session. A real player's has graphics, and gets each frame's display time
 * from xrWaitFrame. This one is headless, and makes up 90 frames a second. */

#include <openxr/openxr.h>

struct headset {
  int simulated; /* Set it for a head that turns left once in 8 s, with no OpenXR. */
  XrInstance instance;
  XrSession session;
  XrSpace room;
  XrSpace head;
  PFN_xrVoidFunction convert_time;
};

struct headset_frame {
  double now_seconds;   /* On the runtime's clock, which times the video. */
  double ahead_seconds; /* Until this frame is displayed. */
  int tracked;
  XrPosef head; /* As predicted for then. */
};

/* Both return 0 if the runtime is not there. */
int headset_open(struct headset* headset);
int headset_wait_frame(struct headset* headset, struct headset_frame* frame);
void headset_close(struct headset* headset);
