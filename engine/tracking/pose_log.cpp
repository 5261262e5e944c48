#include "tracking/pose_log.hpp"

#include "base/file_errors.hpp"
#include "codecs/pose_csv.hpp"
#include "periphon/paths.hpp"

namespace periphon::engine {

PoseLog::PoseLog(const std::filesystem::path& path, std::shared_ptr<SpscQueue<LoggedPose>> poses)
    : name_(path_to_utf8(path)), poses_(std::move(poses)) {
  naming_file<OutputError>(name_, [&] { file_.emplace(path); });
  write(fmt::format("{} {}\ntime,w,x,y,z,px,py,pz\n", codecs::pose_log_signature,
                    codecs::pose_log_version));
  thread_.emplace([this] { drain(); }, std::chrono::milliseconds(5));
}

void PoseLog::write(const std::string& text) {
  if (failure_ || !file_) return;
  try {
    file_->append({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
  } catch (const codecs::FileError&) {
    failure_ = std::current_exception();
  }
}

void PoseLog::write_row(const LoggedPose& pose) {
  write(fmt::format("{:.6f},{:.7f},{:.7f},{:.7f},{:.7f},{:.4f},{:.4f},{:.4f}\n", pose.seconds,
                    pose.head.w, pose.head.x, pose.head.y, pose.head.z, pose.place.x, pose.place.y,
                    pose.place.z));
}

void PoseLog::drain() {
  for (const auto queue = poses_->reader(); queue.front() != nullptr; queue.pop()) {
    const LoggedPose pose = *queue.front();
    // A still head needs only the first and last rows of its stillness.
    const bool moved = !last_ || pose.head != last_->head || pose.place != last_->place;
    if (moved && last_ && !last_is_written_) write_row(*last_);
    if (moved) write_row(pose);
    last_ = pose;
    last_is_written_ = moved;
  }
}

void PoseLog::finish() {
  thread_.reset();
  drain();
  if (!last_is_written_) write_row(last_.value_or(LoggedPose{}));
  naming_file<OutputError>(name_, [&] {
    if (failure_) std::rethrow_exception(failure_);
    if (file_) file_->commit();
  });
}

}  // namespace periphon::engine
