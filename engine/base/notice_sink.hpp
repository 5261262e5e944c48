#pragma once

#include <memory>

#include "codecs/errors.hpp"
#include "periphon/notice.hpp"

namespace periphon::engine {

/// Where every notice of one Player, Renderer or render goes. Copies share one state, and any
/// thread but the audio thread may use them. The host's handler is called by one thread at a time.
///
/// A notice is given once, since a loop meets the same damage again. Each code has its own budget
/// for each subject, so a flood of one kind never hides another.
class NoticeSink {
 public:
  static constexpr std::size_t budget = 100;

  /// Says nothing.
  NoticeSink() = default;
  explicit NoticeSink(const NoticeHandler& handler);

  /// The same sink, for notices about this file or device.
  NoticeSink about(std::string subject) const;

  void say(NoticeCode code, const std::string& text) const;

  /// The same sink, for a reader in codecs/ and for a public class.
  codecs::Reporter reporter(bool strict = false) const;
  NoticeHandler handler() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
  std::string subject_;
};

NoticeCode to_code(codecs::NoticeKind kind);

/// Gives a handler the whole notice if it came from with_codes, and otherwise the line.
void deliver(const NoticeHandler& handler, const Notice& notice);

}  // namespace periphon::engine
