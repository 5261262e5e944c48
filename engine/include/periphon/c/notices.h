#ifndef PERIPHON_C_NOTICES_H
#define PERIPHON_C_NOTICES_H

/**
 * @file
 * Notices, which report something that was assumed, repaired or left out.
 *
 * A notice does not make a call fail. To receive notices, set periphon_options::on_notice for lines
 * of English, or periphon_options::on_coded_notice for codes.
 */

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * What a notice is about, for periphon_notice::code. The numbers never change, and later releases
 * may add more.
 */
enum {
  PERIPHON_NOTICE_OTHER = 0,            /**< No other code fits. */
  PERIPHON_NOTICE_FORMAT_ASSUMED = 1,   /**< The input's channel format was guessed. */
  PERIPHON_NOTICE_VALUE_ASSUMED = 2,    /**< A likely value replaces a missing or unclear one. */
  PERIPHON_NOTICE_METADATA_IGNORED = 3, /**< Some metadata cannot be read or used. */
  PERIPHON_NOTICE_NOT_RENDERED = 4, /**< The file asks for something that Periphon does not do. */
  PERIPHON_NOTICE_DAMAGE_REPAIRED = 5,   /**< Playback goes on through a damaged stretch. */
  PERIPHON_NOTICE_CUT_SHORT = 6,         /**< The file ends before its declared length. */
  PERIPHON_NOTICE_CHANNELS_LEFT_OUT = 7, /**< Some of the file's sound is not heard. */
  PERIPHON_NOTICE_LOSSY_CHANNEL = 8,  /**< Encoding spoilt a channel, such as one coded as LFE. */
  PERIPHON_NOTICE_ORDER_REDUCED = 9,  /**< The sound field plays at less than its own order. */
  PERIPHON_NOTICE_VALUE_CLAMPED = 10, /**< A value was out of range, and is held at the limit. */
  PERIPHON_NOTICE_ENDLESS_INPUT = 11, /**< The input plays until it is stopped. */
  PERIPHON_NOTICE_FILTERS_SHORTENED = 12,     /**< The HRTF set's impulse responses were cut. */
  PERIPHON_NOTICE_FILTERS_NOT_OPTIMISED = 13, /**< Optimising failed, so MagLS filters play. */
  PERIPHON_NOTICE_LEVELS_SUBSTITUTED = 14,   /**< Another downmix, DRC set or loudness stands in. */
  PERIPHON_NOTICE_LOUDNESS_MEASURED = 15,    /**< No loudness is declared, so it was measured. */
  PERIPHON_NOTICE_LOUDNESS_NOT_REACHED = 16, /**< Loudness is unknown, or misses the target. */
  PERIPHON_NOTICE_PEAKS_TOO_HIGH = 17,       /**< Peaks were limited, or lie above full scale. */
  PERIPHON_NOTICE_POORLY_SUPPORTED = 18,     /**< Other programs may not open the file written. */
  PERIPHON_NOTICE_OUTPUT_FAILED = 19,        /**< A write failed where no error can be returned. */
  PERIPHON_NOTICE_DEVICE_RESAMPLED = 20,     /**< The output is resampled to suit the device. */
  PERIPHON_NOTICE_DEVICE_STOPPED = 21,       /**< The sound device has stopped. */
  PERIPHON_NOTICE_DEVICE_BACK = 22,    /**< The device plays again, or another took its place. */
  PERIPHON_NOTICE_TRACKER_SILENT = 23, /**< No poses are arriving from the head tracker. */
  PERIPHON_NOTICE_TRACKER_BACK = 24,   /**< Poses are arriving after a silence. */
  PERIPHON_NOTICE_TRACKER_PACKET_IGNORED = 25, /**< A tracker's message could not be used. */
  /** One code has been given 100 times for one subject, and the rest of those are dropped. */
  PERIPHON_NOTICE_NOTICES_LEFT_OUT = 26,
  PERIPHON_NOTICE_INPUT_CHANGED = 27,  /**< A queued file is not as it was when it was added. */
  PERIPHON_NOTICE_DEVICE_ROUTING = 28, /**< Says which device output each channel goes to. */
  PERIPHON_NOTICE_NOT_UPMIXED = 29     /**< The input or output rules out the upmix asked for. */
};

/** How much a notice matters, for periphon_notice::severity. */
enum {
  PERIPHON_SEVERITY_INFO = 0,    /**< All is probably as the user wants. */
  PERIPHON_SEVERITY_WARNING = 1, /**< The sound may not be what the user expects. */
  PERIPHON_SEVERITY_ERROR = 2    /**< Something was lost. */
};

/**
 * A notice with its code and severity. The struct and its strings are valid only during the
 * callback that receives them.
 */
typedef struct periphon_notice {
  size_t struct_size;  /**< The size of this struct in bytes, as the library knows it. */
  int32_t code;        /**< What it is about: a `PERIPHON_NOTICE_` value. */
  int32_t severity;    /**< How much it matters: a `PERIPHON_SEVERITY_` value. */
  const char* subject; /**< The file, device or tracker concerned, or "". */
  const char* text;    /**< The message in English. Its wording may change between releases. */
} periphon_notice;

/**
 * Receives a notice as one line of English. It runs on the thread that called the library or on one
 * of the library's own, but never on the audio thread. It must not call back into the handle that
 * gave the notice.
 * @param user The pointer that was given with the callback.
 * @param line The subject, if any, and the message. It is valid only during the callback.
 */
typedef void (*periphon_notice_callback)(void* user, const char* line);

/**
 * Receives a notice with its code, for a host that words its own messages. It runs on the thread
 * that called the library or on one of the library's own, but never on the audio thread. It must
 * not call back into the handle that gave the notice.
 * @param user The pointer that was given with the callback.
 * @param notice Valid only during the callback.
 */
typedef void (*periphon_coded_notice_callback)(void* user, const periphon_notice* notice);

#ifdef __cplusplus
}
#endif

#endif
