#include "base/notice_sink.hpp"

#include <map>
#include <mutex>
#include <set>

namespace periphon {
namespace engine {
namespace {

/// What with_codes puts in a NoticeHandler, whose released type takes only a line.
struct CodedHandler {
  std::function<void(const Notice&)> handler;

  void operator()(const std::string& line) const { handler({.subject = {}, .text = line}); }
};

NoticeSeverity severity_of(NoticeCode code) {
  using enum NoticeCode;
  switch (code) {
    case format_assumed:
    case value_assumed:
    case endless_input:
    case loudness_measured:
    case poorly_supported:
    case device_resampled:
    case device_routing:
    case device_back:
    case tracker_back:
    case notices_left_out:
      return NoticeSeverity::info;
    case damage_repaired:
    case cut_short:
    case output_failed:
    case device_stopped:
      return NoticeSeverity::error;
    default:
      return NoticeSeverity::warning;
  }
}

/// These tell of a change of state, so each one counts. None comes more than once a second.
bool is_event(NoticeCode code) {
  using enum NoticeCode;
  return code == device_stopped || code == device_back || code == tracker_silent ||
         code == tracker_back;
}

}  // namespace

struct NoticeSink::State {
  std::mutex said_mutex;  ///< Apart from the other, so that a repeat never waits for the host.
  std::map<std::pair<NoticeCode, std::string>, std::set<std::string>> said;
  std::mutex handler_mutex;
  NoticeHandler handler;
};

NoticeSink::NoticeSink(const NoticeHandler& handler) {
  if (!handler) return;
  state_ = std::make_shared<State>();
  state_->handler = handler;
}

NoticeSink NoticeSink::about(std::string subject) const {
  NoticeSink sink = *this;
  sink.subject_ = std::move(subject);
  return sink;
}

void NoticeSink::say(NoticeCode code, const std::string& text) const {
  if (!state_) return;
  bool over_budget = false;
  if (!is_event(code)) {
    const std::lock_guard lock(state_->said_mutex);
    std::set<std::string>& said = state_->said[{code, subject_}];
    if (said.size() > budget || !said.insert(text).second) return;
    over_budget = said.size() > budget;
  }
  if (over_budget) code = NoticeCode::notices_left_out;
  const Notice notice{
      code, severity_of(code), subject_,
      over_budget ? "further notices are left out if they are like: " + text : text};
  const std::lock_guard lock(state_->handler_mutex);
  deliver(state_->handler, notice);
}

codecs::Reporter NoticeSink::reporter(bool strict) const {
  return {[sink = *this](codecs::NoticeKind kind, const std::string& text) {
            sink.say(to_code(kind), text);
          },
          strict};
}

NoticeHandler NoticeSink::handler() const {
  return with_codes([sink = *this](const Notice& notice) {
    sink.about(notice.subject).say(notice.code, notice.text);
  });
}

NoticeCode to_code(codecs::NoticeKind kind) {
  using Kind = codecs::NoticeKind;
  switch (kind) {
    case Kind::format_assumed:
      return NoticeCode::format_assumed;
    case Kind::value_assumed:
      return NoticeCode::value_assumed;
    case Kind::metadata_ignored:
      return NoticeCode::metadata_ignored;
    case Kind::not_rendered:
      return NoticeCode::not_rendered;
    case Kind::damage_repaired:
      return NoticeCode::damage_repaired;
    case Kind::cut_short:
      return NoticeCode::cut_short;
    case Kind::channels_left_out:
      return NoticeCode::channels_left_out;
    case Kind::lossy_channel:
      return NoticeCode::lossy_channel;
    case Kind::value_clamped:
      return NoticeCode::value_clamped;
  }
  return NoticeCode::other;
}

void deliver(const NoticeHandler& handler, const Notice& notice) {
  if (const auto* coded = handler.target<CodedHandler>()) {
    coded->handler(notice);
  } else if (handler) {
    handler(notice.line());
  }
}

}  // namespace engine

void advise_command_line_options(bool on) { codecs::set_command_line_advice(on); }

NoticeHandler with_codes(std::function<void(const Notice&)> handler) {
  if (!handler) return {};
  return engine::CodedHandler{std::move(handler)};
}

}  // namespace periphon
