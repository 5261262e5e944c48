#include "codecs/packet_queue.hpp"

#include "io/byte_reader.hpp"
#include "opus/multistream.hpp"
#include "opus/opus_head.hpp"

namespace periphon::codecs {
namespace {

/// So that a flood of tiny packets meets the limit too.
constexpr std::size_t bytes_per_entry = 128;

OpusHead parse_either_header(ByteView header) {
  const std::string_view text = as_text(header);
  if (text.starts_with("OpusHead")) return parse_opus_head(header);
  if (text.size() > 8 && text.substr(4, 4) == "dOps") return parse_dops(header.subspan(8));
  if (header.size() < 11 || header[0] != 0)
    fail("its header is neither an OpusHead nor a dOps box; give the codec's private data whole");
  return parse_dops(header);
}

}  // namespace

PacketQueue::PacketQueue(ByteView header) {
  ByteWriter head(Endian::little);
  head.text("OpusHead").u8(1);
  write_opus_fields(parse_either_header(header), head);
  opus_head_ = head.written();
}

void PacketQueue::wake() {
  starved_ = false;
  changed_.notify_all();
}

bool PacketQueue::add(Entry entry) {
  const std::size_t bytes = entry.bytes.size() + bytes_per_entry;
  if (ended_ || queued_bytes_ + bytes > max_queued_bytes) return false;
  queued_bytes_ += bytes;
  queued_frames_ += entry.frames;
  if (!first_) first_ = {{}, entry.seconds, entry.frames};
  entries_.push_back(std::move(entry));
  wake();
  return true;
}

bool PacketQueue::push(ByteView packet, std::optional<double> seconds,
                       std::int64_t padding_frames) {
  if (packet.size() > max_queued_bytes) return false;
  const std::int64_t frames = packet.empty() ? 0 : opus_packet_frames(packet);
  const std::lock_guard lock(mutex_);
  if (frames > 0) last_frames_ = frames;
  // One that has no length is as good as lost.
  return add({frames > 0 ? Bytes(packet.begin(), packet.end()) : Bytes{}, seconds, last_frames_,
              padding_frames});
}

bool PacketQueue::push_lost(std::optional<std::int64_t> frames) {
  const std::lock_guard lock(mutex_);
  return add({{}, std::nullopt, frames.value_or(last_frames_), 0});
}

void PacketQueue::end() {
  const std::lock_guard lock(mutex_);
  ended_ = true;
  wake();
}

void PacketQueue::flush(std::optional<double> resume_seconds) {
  const std::lock_guard lock(mutex_);
  entries_.clear();
  queued_bytes_ = 0;
  queued_frames_ = 0;
  ended_ = false;
  run_ = {run_.flushes + 1, resume_seconds};
  for (const auto& [id, handler] : flush_handlers_) handler(resume_seconds);
  wake();
}

double PacketQueue::queued_seconds() const {
  const std::lock_guard lock(mutex_);
  return static_cast<double>(queued_frames_) / opus_rate_hz;
}

std::uint64_t PacketQueue::subscribe(std::function<void(std::optional<double>)> handler) {
  const std::lock_guard lock(mutex_);
  flush_handlers_[++subscriptions_] = std::move(handler);
  return subscriptions_;
}

void PacketQueue::unsubscribe(std::uint64_t id) {
  const std::lock_guard lock(mutex_);
  flush_handlers_.erase(id);
}

void PacketQueue::nudge() {
  const std::lock_guard lock(mutex_);
  wake();
}

PacketQueue::Entry PacketQueue::first_pushed() const {
  const std::lock_guard lock(mutex_);
  return first_.value_or(Entry{});
}

PacketQueue::Run PacketQueue::begin_run() {
  const std::lock_guard lock(mutex_);
  return run_;
}

bool PacketQueue::was_flushed(const Run& run) const {
  const std::lock_guard lock(mutex_);
  return run.flushes != run_.flushes;
}

std::optional<PacketQueue::Entry> PacketQueue::take(const Run& run, bool may_wait,
                                                    const std::function<bool()>& keep_waiting) {
  std::unique_lock lock(mutex_);
  for (;;) {
    if (run.flushes != run_.flushes) throw ReadInterrupted();
    if (!entries_.empty()) break;
    if (ended_ || !may_wait) return std::nullopt;
    if (keep_waiting && !keep_waiting()) throw ReadInterrupted();
    starved_ = true;
    changed_.wait(lock);
  }
  Entry entry = std::move(entries_.front());
  entries_.pop_front();
  queued_bytes_ -= entry.bytes.size() + bytes_per_entry;
  queued_frames_ -= entry.frames;
  return entry;
}

}  // namespace periphon::codecs
