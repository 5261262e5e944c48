#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#include "periphon/export.h"

namespace periphon {

/// The base of our exceptions. what() is one line: the file or device, the cause and the remedy.
class PERIPHON_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file is missing, damaged or of a kind that we cannot play.
class PERIPHON_API InputError : public Error {
 public:
  using Error::Error;
};

/// A file cannot be written. An older file of that name is untouched.
class PERIPHON_API OutputError : public Error {
 public:
  using Error::Error;
};

/// A sound device or a tracker's port cannot be opened.
class PERIPHON_API DeviceError : public Error {
 public:
  using Error::Error;
};

/// An argument or option is out of range.
class PERIPHON_API UsageError : public Error {
 public:
  using Error::Error;
};

/// A KeepGoing stopped the call. Nothing has changed, and nothing was written.
class PERIPHON_API Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

/// Asked many times a second during a long step, such as designing filters or opening a sound
/// device, on the thread that made the call. Returning false makes that call throw Cancelled.
using KeepGoing = std::function<bool()>;

/// Takes one line about something assumed or repaired. It may be called from our own threads, but
/// never from the audio thread. It must not throw or call back into the object that called it.
/// For a code and a severity with each, see with_codes in notice.hpp.
using NoticeHandler = std::function<void(const std::string&)>;

}  // namespace periphon
