#pragma once

#include <nlohmann/json.hpp>

namespace periphon::web {

/// In ASCII and on one line. Text that is not UTF-8, as a file's name may be, is replaced.
inline std::string json_line(const nlohmann::json& json) {
  return json.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace periphon::web
