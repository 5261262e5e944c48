#pragma once

#include <optional>
#include <string>

#include "base/polling_thread.hpp"
#include "base/spsc_queue.hpp"
#include "codecs/output_file.hpp"
#include "render/geometry.hpp"

namespace periphon::engine {

struct LoggedPose {
  double seconds = 0;
  render::Quaternion head;
  render::Vector place;
};

/// Writes the poses that the audio thread renders to a CSV, on a thread of its own.
class PoseLog {
 public:
  /// Throws OutputError.
  PoseLog(const std::filesystem::path& path, std::shared_ptr<SpscQueue<LoggedPose>> poses);

  /// Gives the file its name. Throws OutputError for any failure since it was opened.
  void finish();

 private:
  void drain();
  void write_row(const LoggedPose& pose);
  void write(const std::string& text);

  std::string name_;
  std::shared_ptr<SpscQueue<LoggedPose>> poses_;
  std::optional<codecs::OutputFile> file_;
  std::optional<LoggedPose> last_;
  bool last_is_written_ = false;
  std::exception_ptr failure_;
  std::optional<PollingThread> thread_;
};

}  // namespace periphon::engine
