#include "base/notice_sink.hpp"

#include <set>

namespace periphon::engine {

codecs::Reporter reporter_for(const std::string& name, const NoticeHandler& on_notice,
                              bool strict) {
  constexpr std::size_t max_notices = 100;
  const auto said = std::make_shared<std::set<std::string>>();
  return {[name, on_notice, said](const std::string& text) {
            if (!on_notice || said->size() > max_notices || !said->insert(text).second) return;
            on_notice(name + ": " +
                      (said->size() > max_notices ? "further notices are left out" : text));
          },
          strict};
}

}  // namespace periphon::engine
