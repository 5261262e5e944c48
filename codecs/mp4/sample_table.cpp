#include "mp4/sample_index.hpp"

namespace periphon::codecs {

std::int64_t Run::end_time() const {
  // Saturates, so that no table can overflow a time.
  const double ticks = static_cast<double>(count) * static_cast<double>(sample_ticks);
  return static_cast<std::int64_t>(std::min(static_cast<double>(time) + ticks, 0x1p53));
}

void Run::drop(std::uint64_t samples) {
  time = Run{0, samples, 0, time, sample_ticks}.end_time();
  offset += samples * sample_bytes;
  count -= samples;
}

namespace {

class SampleTable final : public SampleIndex {
 public:
  SampleTable(const Box& stbl, std::size_t pcm_frame_bytes)
      : durations_(stbl.require("stts"), 8, 8), chunk_runs_(stbl.require("stsc"), 8, 12) {
    const auto co64 = stbl.find("co64");
    offset_bytes_ = co64 ? 8 : 4;
    chunk_offsets_ = Table(co64 ? *co64 : stbl.require("stco"), 8, offset_bytes_);
    read_sizes(stbl);
    if (fixed_bytes_ != 0) fixed_bytes_ = std::max<std::uint64_t>(fixed_bytes_, pcm_frame_bytes);
    Run all;
    for (std::uint64_t entry = 0, left = sample_count_; entry < durations_.size(); ++entry) {
      all.count = std::min(left, durations_.get(entry));
      all.sample_ticks = ticks_of(entry);
      left -= all.count;
      all.drop(all.count);
    }
    end_time_ = all.time;
  }

  std::optional<Run> next() override {
    if (at_.sample == sample_count_) return std::nullopt;
    while (at_.left_in_chunk == 0) {
      if (at_.chunk == chunk_offsets_.size() || chunk_runs_.size() == 0) fail_tables_disagree();
      while (at_.chunk_run + 1 < chunk_runs_.size() &&
             chunk_runs_.get(at_.chunk_run + 1) <= at_.chunk + 1) {
        ++at_.chunk_run;
      }
      if (chunk_runs_.get(at_.chunk_run, 8) > 1) {
        fail(
            "its audio changes format part-way, which Periphon cannot follow; encode it again in "
            "one piece");
      }
      at_.left_in_chunk = chunk_runs_.get(at_.chunk_run, 4);
      at_.run.offset = chunk_offsets_.get(at_.chunk++, 0, offset_bytes_);
    }
    while (at_.left_at_duration == 0) {
      if (at_.duration_entry == durations_.size()) fail_tables_disagree();
      at_.run.sample_ticks = ticks_of(at_.duration_entry);
      at_.left_at_duration = durations_.get(at_.duration_entry++);
    }
    const bool fixed = fixed_bytes_ != 0;
    at_.run.count =
        fixed ? std::min({at_.left_in_chunk, at_.left_at_duration, sample_count_ - at_.sample}) : 1;
    at_.run.sample_bytes = fixed ? fixed_bytes_ : sizes_.get(at_.sample, 0, size_bytes_);
    const Run run = at_.run;
    at_.run.drop(run.count);
    at_.sample += run.count;
    at_.left_in_chunk -= run.count;
    at_.left_at_duration -= run.count;
    return run;
  }

  void rewind_before(std::int64_t time) override {
    if (time < at_.run.time) at_ = {};
  }

  std::int64_t end_time() const override { return end_time_; }

 private:
  struct Cursor {
    Run run;
    std::uint64_t sample = 0;
    std::uint64_t chunk = 0;
    std::uint64_t chunk_run = 0;
    std::uint64_t left_in_chunk = 0;
    std::uint64_t duration_entry = 0;
    std::uint64_t left_at_duration = 0;
  };

  [[noreturn]] static void fail_tables_disagree() {
    fail_malformed("its sample tables disagree about how many samples there are");
  }

  std::int64_t ticks_of(std::uint64_t entry) {
    return std::max(0, static_cast<std::int32_t>(durations_.get(entry, 4)));
  }

  void read_sizes(const Box& stbl) {
    const auto compact = stbl.find("stz2");
    const Box box = compact ? *compact : stbl.require("stsz");
    Fields header(box, 12);
    header.skip(4);
    const std::uint32_t size_field = header.u32();
    sample_count_ = header.u32();
    if (compact && size_field != 8 && size_field != 16)
      fail_malformed("its stz2 box has {}-bit sizes", size_field);
    size_bytes_ = compact ? size_field / 8 : 4;
    fixed_bytes_ = compact ? 0 : size_field;
    if (fixed_bytes_ == 0) sizes_ = Table(box, 12, size_bytes_);
  }

  Table durations_;
  Table chunk_runs_;
  Table chunk_offsets_;
  Table sizes_;
  std::size_t offset_bytes_ = 4;
  std::size_t size_bytes_ = 4;
  std::uint64_t fixed_bytes_ = 0;
  std::uint64_t sample_count_ = 0;
  std::int64_t end_time_ = 0;
  Cursor at_;
};

}  // namespace

std::unique_ptr<SampleIndex> index_sample_table(const Box& stbl, std::size_t pcm_frame_bytes) {
  return std::make_unique<SampleTable>(stbl, pcm_frame_bytes);
}

}  // namespace periphon::codecs
