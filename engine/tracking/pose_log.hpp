#pragma once

#include <condition_variable>
#include <thread>

#include "codecs/output_file.hpp"
#include "transport/transport_state.hpp"

namespace periphon::engine {

/// Writes the poses that the audio thread renders to a CSV, on a thread of its own.
class PoseLog {
 public:
  /// Throws OutputError.
  PoseLog(const std::filesystem::path& path, std::shared_ptr<Transport> transport);
  ~PoseLog();
  PoseLog(const PoseLog&) = delete;
  PoseLog& operator=(const PoseLog&) = delete;

  /// Gives the file its name. Throws OutputError for any failure since it was opened.
  void finish();

 private:
  void stop();
  void drain();
  void write_row(const LoggedPose& pose);
  void write(const std::string& text);

  std::string name_;
  std::shared_ptr<Transport> transport_;
  std::optional<codecs::OutputFile> file_;
  std::optional<LoggedPose> last_;
  bool last_is_written_ = false;
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace periphon::engine
