#pragma once

/// @file
/// The exceptions that Periphon throws, and the callbacks for notices and cancelling.

#include <functional>
#include <stdexcept>
#include <string>

#include "periphon/export.h"

namespace periphon {

/// The base class of Periphon's exceptions.
///
/// `what()` is one line to show to the user: the file or device, the cause and the remedy.
class PERIPHON_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown when a file is missing, damaged, or of a kind that Periphon cannot use.
class PERIPHON_API InputError : public Error {
 public:
  using Error::Error;
};

/// Thrown when a file cannot be written. An older file of the same name is left as it was.
class PERIPHON_API OutputError : public Error {
 public:
  using Error::Error;
};

/// Thrown when a sound device or a head tracker's port cannot be opened, or has stopped working.
class PERIPHON_API DeviceError : public Error {
 public:
  using Error::Error;
};

/// Thrown when an argument or option is out of range, or a call does not suit the object's state.
class PERIPHON_API UsageError : public Error {
 public:
  using Error::Error;
};

/// Thrown when a #KeepGoing callback stops a call.
///
/// Nothing has changed and nothing was written, except that render_files() keeps the files that it
/// had finished, and Comparison::load has stopped the sound.
class PERIPHON_API Cancelled : public Error {
 public:
  /// Makes the exception, with the message "cancelled".
  Cancelled() : Error("cancelled") {}
};

/// A callback that can cancel a long step, such as designing filters or opening a sound device.
///
/// It is polled many times a second, on the thread that made the call or, in render_files(), on a
/// worker thread. If it returns false, that call throws Cancelled. An empty one never cancels.
using KeepGoing = std::function<bool()>;

/// A callback that receives notices: one line each, about something assumed, repaired or left out.
///
/// It may be called from Periphon's own threads, but never from the audio thread. It must not
/// throw, or call back into the object that called it. To get a code and a severity with each
/// notice, make the handler with with_codes().
using NoticeHandler = std::function<void(const std::string&)>;

}  // namespace periphon
