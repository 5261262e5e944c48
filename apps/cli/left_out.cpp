// What stands in for the commands and options that the build leaves out.

#include "arguments.hpp"
#include "features.hpp"
#include "json_reports.hpp"
#include "mpv.hpp"

namespace periphon::cli {

#ifndef PERIPHON_WITH_JSON
void print_json(const std::string& /*file*/, const MediaInfo& /*info*/,
                const std::optional<Loudness>& /*measured*/) {
  require_features("--json", {"json"});
}
void print_json(const BenchResults& /*bench*/) { require_features("--json", {"json"}); }

MpvConnection::MpvConnection(const std::string& /*socket_path*/) {
  require_features("--follow-mpv", {"json"});
}
MpvConnection::~MpvConnection() = default;
std::optional<MpvConnection::Report> MpvConnection::ask() { return std::nullopt; }
#endif

#ifndef PERIPHON_HAS_VIEWER
int view(const Arguments& /*arguments*/) {
  require_features("the viewer", {"httplib", "json"});
  return 1;
}
#endif

#ifndef PERIPHON_HAS_LISTENING_TEST
int listen_run(const Arguments& /*arguments*/) {
  require_features("the listening test", {"httplib", "json", "boost", "crypto", "utf8proc"});
  return 1;
}
int listen_init(const Arguments& arguments) { return listen_run(arguments); }
int listen_check(const Arguments& arguments) { return listen_run(arguments); }
int listen_calibrate(const Arguments& arguments) { return listen_run(arguments); }
int listen_text(const Arguments& arguments) { return listen_run(arguments); }
int listen_demo(const Arguments& arguments) { return listen_run(arguments); }
int listen_report(const Arguments& arguments) { return listen_run(arguments); }
int listen_export(const Arguments& arguments) { return listen_run(arguments); }
#endif

}  // namespace periphon::cli
