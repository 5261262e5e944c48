#include <map>

#include "mp4/sample_index.hpp"

namespace periphon::codecs {
namespace {

struct Defaults {
  std::uint32_t sample_ticks = 0;
  std::uint32_t sample_bytes = 0;
};

/// Appends a trun box's samples. `next` comes in as where they start and leaves as where they end.
void read_trun(const Box& trun, std::uint64_t base_offset, Defaults defaults, Run& next,
               std::vector<Run>& runs) {
  Fields fields(trun);
  const std::uint32_t flags = fields.u32();
  const auto has = [flags](std::uint32_t flag) { return (flags & flag) != 0; };
  const std::uint32_t count = fields.u32();
  if (has(0x1)) next.offset = base_offset + static_cast<std::uint64_t>(std::int64_t{fields.i32()});
  if (has(0x4)) fields.skip(4);
  const bool all_alike = !has(0x300);
  for (std::uint32_t done = 0; done < count; done += all_alike ? count : 1) {
    next.count = all_alike ? count : 1;
    next.sample_ticks = has(0x100) ? fields.u32() : defaults.sample_ticks;
    next.sample_bytes = has(0x200) ? fields.u32() : defaults.sample_bytes;
    if (has(0x400)) fields.skip(4);
    if (has(0x800)) fields.skip(4);
    runs.push_back(next);
    next.drop(next.count);
  }
}

class Fragments final : public SampleIndex {
 public:
  Fragments(std::unique_ptr<SampleIndex> table, const Box& mvex, std::uint32_t track_id,
            const std::function<void(const Box&)>& on_user_data)
      : table_(std::move(table)),
        file_(Box::file(*mvex.source)),
        live_(!mvex.source->size()),
        live_time_(table_->end_time()),
        track_id_(track_id),
        end_time_(table_->end_time()) {
    for (const Box& trex : mvex.children()) {
      if (trex.type != "trex") continue;
      Fields fields(trex);
      fields.skip(4);
      Defaults& defaults = defaults_[fields.u32()];
      fields.skip(4);
      defaults = {fields.u32(), fields.u32()};
    }
    if (live_) end_time_ = std::int64_t{1} << 53;
    for (auto box = live_ ? std::nullopt : file_.child_at(0); box; box = file_.child_at(box->end)) {
      if (box->type != "moof" || box->end > file_.end) continue;
      const auto runs = read_moof(*box, end_time_, on_user_data);
      if (runs.empty()) continue;
      starts_.push_back({box->start, runs.front().time});
      end_time_ = runs.back().end_time();
    }
  }

  std::optional<Run> next() override {
    if (next_fragment_ == 0 && in_table_) {
      if (auto run = table_->next()) return run;
    }
    while (live_ && next_run_ == runs_.size()) {
      if (!wait_for_fragment()) return std::nullopt;
    }
    while (next_run_ == runs_.size()) {
      if (next_fragment_ == starts_.size()) return std::nullopt;
      const Start start = starts_[next_fragment_++];
      const auto moof = file_.child_at(start.offset);
      runs_ = moof ? read_moof(*moof, start.time, {}) : std::vector<Run>{};
      next_run_ = 0;
    }
    return runs_[next_run_++];
  }

  void rewind_before(std::int64_t time) override {
    if (live_) {
      next_run_ = 0;
      return next_fragment_ == 0 ? table_->rewind_before(time) : void();
    }
    const auto after = std::find_if(starts_.begin(), starts_.end(),
                                    [time](const Start& start) { return start.time > time; });
    in_table_ = after == starts_.begin();
    if (in_table_) table_->rewind_before(time);
    next_fragment_ = in_table_ ? 0 : static_cast<std::size_t>(after - starts_.begin()) - 1;
    next_run_ = runs_.size();
  }

  std::int64_t end_time() const override { return end_time_; }

 private:
  struct Start {
    std::uint64_t offset;
    std::int64_t time;
  };

  std::optional<Box> live_box_at(std::uint64_t offset) const {
    constexpr std::uint64_t max_bytes = 1 << 30;
    auto box = file_.child_at(offset);
    // A damaged size must not make it wait for hours.
    if (box && box->end != file_.end && box->size() > max_bytes)
      fail(
          "its {} box at byte {} is over 1 GB, which is the limit in a pipe; save it as a file "
          "first",
          printable(box->type), offset);
    return box;
  }

  bool wait_for_fragment() {
    auto box = live_box_at(live_offset_);
    while (box && box->type != "moof") box = live_box_at(box->end);
    if (!box || box->payload().size() < box->size()) return false;
    runs_ = read_moof(*box, live_time_, {});
    // By the time that its audio has been read, the header of the data may be too far back.
    const auto data = live_box_at(box->end);
    live_offset_ = data && data->type == "mdat" ? data->end : box->end;
    next_run_ = 0;
    ++next_fragment_;
    if (!runs_.empty()) live_time_ = runs_.back().end_time();
    return true;
  }

  /// Other tracks' runs are read too, since by default ours start where theirs end.
  std::vector<Run> read_moof(const Box& moof, std::int64_t time,
                             const std::function<void(const Box&)>& on_user_data) {
    std::vector<Run> ours;
    std::uint64_t data_end = moof.start;
    // Held in memory, since its small boxes would cost a system call each.
    const Bytes payload = moof.payload();
    const auto memory = open_memory(payload);
    for (const Box& traf : Box{memory.get(), moof.type, 0, 0, payload.size()}.children()) {
      if (traf.type != "traf") continue;
      Fields header(traf.require("tfhd"));
      const std::uint32_t flags = header.u32();
      const std::uint32_t id = header.u32();
      std::uint64_t base_offset = (flags & 0x20000) != 0 ? moof.start : data_end;
      Defaults defaults = defaults_.contains(id) ? defaults_[id] : Defaults{};
      if ((flags & 0x1) != 0) base_offset = header.u64();
      if ((flags & 0x2) != 0) header.skip(4);
      if ((flags & 0x8) != 0) defaults.sample_ticks = header.u32();
      if ((flags & 0x10) != 0) defaults.sample_bytes = header.u32();

      Run next{.offset = base_offset, .time = time};
      std::vector<Run> theirs;
      for (const Box& box : traf.children()) {
        if (box.type == "tfdt") {
          Fields fields(box);
          next.time = static_cast<std::int64_t>(
              std::min(fields.number(fields.time_width()), std::uint64_t{1} << 53));
        } else if (box.type == "trun") {
          read_trun(box, base_offset, defaults, next, id == track_id_ ? ours : theirs);
        } else if (box.type == "udta" && id == track_id_ && on_user_data) {
          on_user_data(box);
        }
      }
      data_end = next.offset;
      if (id == track_id_) time = next.time;
    }
    return ours;
  }

  std::unique_ptr<SampleIndex> table_;
  Box file_;
  bool live_;  ///< Fragments are found as they arrive, and only the newest is known.
  std::int64_t live_time_;
  std::uint64_t live_offset_ = 0;
  std::uint32_t track_id_;
  std::int64_t end_time_;
  std::map<std::uint32_t, Defaults> defaults_;
  std::vector<Start> starts_;
  bool in_table_ = true;
  std::size_t next_fragment_ = 0;
  std::vector<Run> runs_;
  std::size_t next_run_ = 0;
};

}  // namespace

std::unique_ptr<SampleIndex> index_fragments(std::unique_ptr<SampleIndex> table, const Box& mvex,
                                             std::uint32_t track_id,
                                             const std::function<void(const Box&)>& on_user_data) {
  return std::make_unique<Fragments>(std::move(table), mvex, track_id, on_user_data);
}

}  // namespace periphon::codecs
