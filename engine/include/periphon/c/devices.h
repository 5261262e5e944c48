#ifndef PERIPHON_C_DEVICES_H
#define PERIPHON_C_DEVICES_H

/**
 * @file
 * Listing sound devices, and testing the loudspeakers connected to one.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/notices.h"
#include "periphon/c/options.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A sound output, as periphon_list_devices() reports it. The struct and its strings are valid only
 * during the callback.
 */
typedef struct periphon_device {
  size_t struct_size;     /**< The size of this struct in bytes, as the library knows it. */
  const char* name;       /**< The name, which periphon_options::device accepts. */
  const char* system;     /**< The audio system that it belongs to, such as "ALSA". */
  int32_t number;         /**< Its number, which holds only until devices come or go. */
  int32_t is_default;     /**< 1 for the default output, else 0. */
  uint32_t channels;      /**< The number of output channels. */
  uint32_t reserved;      /**< Unused, and always 0. */
  double sample_rate_hz;  /**< Its default sample rate. */
  double latency_seconds; /**< The output latency that it reports. */
} periphon_device;

/**
 * Receives one sound output from periphon_list_devices(), on the thread that called it.
 * @param user The pointer that was given with the callback.
 * @param device Valid only during the callback.
 */
typedef void (*periphon_device_callback)(void* user, const periphon_device* device);

/**
 * Lists the sound outputs, of which there may be none. It blocks, and a frozen sound server can
 * take half a minute to give up on.
 * @param options May be null. Only `keep_going`, `keep_going_user` and `device_verbose` are used.
 * @param on_device Is called once for each output, before this function returns.
 * @param user Passed to `on_device`. May be null.
 * @retval PERIPHON_ERROR_DEVICE PortAudio cannot start.
 * @retval PERIPHON_ERROR_CANCELLED periphon_options::keep_going returned 0.
 */
PERIPHON_API periphon_result periphon_list_devices(const periphon_options* options,
                                                   periphon_device_callback on_device, void* user);

/**
 * Plays a burst of noise through each loudspeaker in turn, and returns when the test is over. The
 * noise is 26 dB below full scale, and is routed as a player would route it.
 *
 * If periphon_options::keep_going returns 0 once the noise has started, the test fades out and the
 * result is #PERIPHON_OK.
 * @param options Gives `loudspeakers` (null for stereo), the device fields, the notice callbacks
 *   and `keep_going`. `use_device` need not be set. May be null.
 * @param on_speaker Is given each loudspeaker's name and direction as its burst starts. May be
 *   null.
 * @param user Passed to `on_speaker`. May be null.
 * @retval PERIPHON_ERROR_USAGE The speaker layout is unknown, or an option is out of range.
 * @retval PERIPHON_ERROR_INPUT The speaker layout's file cannot be read.
 * @retval PERIPHON_ERROR_DEVICE The device cannot be opened, or was lost.
 * @retval PERIPHON_ERROR_CANCELLED `keep_going` returned 0 while the device was being opened.
 */
PERIPHON_API periphon_result periphon_test_loudspeakers(const periphon_options* options,
                                                        periphon_notice_callback on_speaker,
                                                        void* user);

#ifdef __cplusplus
}
#endif

#endif
