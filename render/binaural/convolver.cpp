#include "render/convolver.hpp"

#include <span>
#include <utility>

#include "render/fader.hpp"

namespace periphon::render {
namespace {

/// Costs are counted in spectral products: one pair against one partition, for two outputs.
constexpr double square_cost = 1.0;
constexpr double pass_cost = 0.35;
/// A segment also copies its input, and pushes the others out of the cache.
constexpr double segment_cost = 4;
/// After a change of filters, a segment takes three partitions to follow.
constexpr std::size_t max_partition_blocks = 64;

/// All partitions but the first are read only every other time.
double product_cost(std::size_t partitions) {
  return 1 + 0.6 * static_cast<double>(partitions - 1);
}

struct Cut {
  std::vector<SegmentShape> shapes;
  double cost = 0;
};

/// The cheapest way to cover the taps, from the first that partitions of this size can reach.
/// A partition's work is spread over the time that the next takes to arrive, so a segment starts
/// two partitions in, less the block that is saved at each end.
Cut cheapest_cut(std::size_t taps, std::size_t block_frames, std::size_t partition_frames) {
  const auto reach = [&](std::size_t frames) { return 2 * (frames - block_frames); };
  const auto up_to = [&](std::size_t end_tap) {
    const std::size_t first_tap = reach(partition_frames);
    const std::size_t partitions =
        round_up(end_tap - first_tap, partition_frames) / partition_frames;
    return Cut{{{first_tap, partition_frames, partitions}},
               segment_cost + product_cost(partitions)};
  };
  Cut best = up_to(taps);
  for (std::size_t next = 2 * partition_frames;
       next <= max_partition_blocks * block_frames && reach(next) < taps; next *= 2) {
    Cut cut = up_to(reach(next));
    const Cut rest = cheapest_cut(taps, block_frames, next);
    cut.shapes.insert(cut.shapes.end(), rest.shapes.begin(), rest.shapes.end());
    cut.cost += rest.cost;
    if (cut.cost < best.cost) best = std::move(cut);
  }
  return best;
}

}  // namespace

PartitionedFilters::PartitionedFilters(const BinauralFilters& filters, std::size_t block_frames,
                                       const Kernels& kernels)
    : channels_(filters.channels()), latency_frames_(filters.latency_frames) {
  const Cut cut = cheapest_cut(filters.taps.frames(), block_frames, block_frames);
  for (const SegmentShape& shape : cut.shapes) segments_.emplace_back(filters, shape, kernels);
}

void Convolver::Crossfade::add_rest_of_old(const ConstPlanes& old, const ConstPlanes& ours,
                                           const Planes& ears) {
  for (std::size_t frame = 0; frame < ears.frames; ++frame) {
    if (results >= results_needed && !done()) ++done_frames;
    const float share =
        1 - s_curve(static_cast<float>(done_frames) / static_cast<float>(fade_frames));
    for (std::size_t ear = 0; ear < 2; ++ear)
      ears[ear][frame] += share * (old[ear][frame] - ours[ear][frame]);
  }
}

/// Gathers one partition of input while it works on the last and plays the one before.
class Convolver::LateSegment {
 public:
  LateSegment(const FilterSegment& segment, std::size_t block_frames)
      : segment_(&segment),
        history_(segment),
        output_(segment),
        block_frames_(block_frames),
        blocks_(segment.partition_frames() / block_frames),
        gathering_(segment.make_input()),
        gathered_(segment.make_input()),
        finishing_(segment.outputs(), segment.partition_frames()),
        playing_(finishing_) {
    share_out_steps();
  }

  void add_block(const ConstPlanes& in, const Planes& ears) {
    copy(in, gathering_.planes().frame_range(block_ * block_frames_, block_frames_));
    block_ = (block_ + 1) % blocks_;
    if (block_ == 0) gathering_.swap(gathered_);
    for (const Task& task : tasks_in(block_)) {
      if (task.work == Work::transform)
        history_.transform(gathered_, task.index, task.first_step, task.end_step);
    }
    add(filter(history_, block_), ears);
  }

  void take_over_from(LateSegment& old, std::size_t fade_frames) {
    history_.swap_contents(old.history_);
    gathering_.swap(old.gathering_);
    gathered_.swap(old.gathered_);
    block_ = old.block_;
    fade_ = {fade_frames};
    whole_result_ = false;
  }

  /// After add_block. Returns whether the fade is over.
  bool fade_from(LateSegment& old, const Planes& ears) {
    if (fade_.done()) return true;
    whole_result_ = whole_result_ || block_ == 0;
    if (whole_result_ && block_ + 1 == blocks_) ++fade_.results;
    fade_.add_rest_of_old(old.filter(history_, block_), due_in(block_), ears);
    return fade_.done();
  }

  void reset() {
    history_.reset();
    output_.reset();
    for (Buffer* buffer : {&gathering_, &gathered_, &finishing_, &playing_})
      silence(buffer->planes());
    block_ = 0;
    fade_ = {};
  }

 private:
  enum class Work { transform, multiply, finish };
  /// Some steps of a pair's transform, or of two outputs' products or inverse transform.
  struct Task {
    Work work;
    std::size_t index;
    std::size_t first_step;
    std::size_t end_step;
  };

  std::span<const Task> tasks_in(std::size_t block) const {
    return {tasks_.data() + first_tasks_[block], tasks_.data() + first_tasks_[block + 1]};
  }

  template <class Visit>
  void for_each_step(Visit visit) const {
    const FilterSegment& segment = *segment_;
    const std::size_t steps = segment.fft().steps();
    const std::size_t squares = steps - segment.fft().light_steps();
    const auto cost = [&](bool square) {
      return (square ? square_cost : pass_cost) / static_cast<double>(squares);
    };
    const double product = product_cost(segment.shape().partitions) *
                           static_cast<double>(segment.pairs()) * (segment.symmetric() ? 0.6 : 1) /
                           static_cast<double>(segment.product_steps());
    for (std::size_t step = 0; step < segment.pairs() * steps; ++step)
      visit(Work::transform, step / steps, step % steps, cost(step % steps >= steps - squares));
    for (std::size_t couple = 0; couple < segment.outputs() / 2; ++couple) {
      for (std::size_t step = 0; step < segment.product_steps(); ++step)
        visit(Work::multiply, couple, step, product);
      for (std::size_t step = 0; step < steps; ++step)
        visit(Work::finish, couple, step, cost(step < squares));
    }
  }

  /// Each step goes to the block in which its middle would fall, if the work flowed evenly.
  void share_out_steps() {
    double total = 0;
    for_each_step([&](Work, std::size_t, std::size_t, double cost) { total += cost; });
    double done = 0;
    for_each_step([&](Work work, std::size_t index, std::size_t step, double cost) {
      const auto block =
          static_cast<std::size_t>((done + cost / 2) / total * static_cast<double>(blocks_));
      done += cost;
      if (block < first_tasks_.size() && step > 0) {
        ++tasks_.back().end_step;
      } else {
        first_tasks_.resize(block + 1, tasks_.size());
        tasks_.push_back({work, index, step, step + 1});
      }
    });
    first_tasks_.resize(blocks_ + 1, tasks_.size());
  }

  /// Takes that block's steps after the transforms, and returns its output.
  ConstPlanes filter(const InputHistory& history, std::size_t block) {
    for (const auto& [work, index, first, end] : tasks_in(block)) {
      if (work == Work::multiply) output_.multiply(history, index, first, end, fade_.starting());
      if (work == Work::finish) output_.finish(index, first, end, finishing_.planes());
    }
    if (block + 1 == blocks_) finishing_.swap(playing_);
    return due_in(block);
  }

  ConstPlanes due_in(std::size_t block) const {
    const std::size_t due = block + 1 == blocks_ ? 0 : block + 1;
    return playing_.planes().frame_range(due * block_frames_, block_frames_);
  }

  const FilterSegment* segment_;
  InputHistory history_;
  SegmentOutput output_;
  std::size_t block_frames_;
  std::size_t blocks_;
  std::size_t block_ = 0;
  std::vector<Task> tasks_;
  std::vector<std::size_t> first_tasks_;  ///< For each block since a partition was gathered.
  Buffer gathering_;
  Buffer gathered_;
  Buffer finishing_;
  Buffer playing_;
  Crossfade fade_;
  bool whole_result_ = false;  ///< The work in hand was begun after the take-over.
};

Convolver::Convolver(std::shared_ptr<const PartitionedFilters> filters)
    : filters_(std::move(filters)),
      block_frames_(filters_->segments_.front().partition_frames()),
      input_(filters_->segments_.front().make_input()),
      first_history_(filters_->segments_.front()),
      first_output_(filters_->segments_.front()) {
  for (std::size_t index = 1; index < filters_->segments_.size(); ++index)
    later_.emplace_back(filters_->segments_[index], block_frames_);
}

Convolver::~Convolver() = default;

void Convolver::process(const Planes& ears) PERIPHON_NONBLOCKING {
  const FilterSegment& segment = filters_->segments_.front();
  for (std::size_t pair = 0; pair < segment.pairs(); ++pair)
    first_history_.transform(input_, pair, 0, segment.fft().steps());
  filter_first_segment(first_history_, ears);
  if (old_ != nullptr) fade_first_segment(*old_, ears);
  for (LateSegment& late : later_) late.add_block(input(), ears);
  if (old_ == nullptr) return;
  bool done = first_fade_.done();
  for (std::size_t index = 0; index < later_.size(); ++index)
    done = later_[index].fade_from(old_->later_[index], ears) && done;
  if (done) old_ = nullptr;
}

void Convolver::filter_first_segment(const InputHistory& history, const Planes& out) {
  const FilterSegment& segment = filters_->segments_.front();
  for (std::size_t couple = 0; couple < segment.outputs() / 2; ++couple) {
    first_output_.multiply(history, couple, 0, segment.product_steps(), first_fade_.starting());
    first_output_.finish(couple, 0, segment.fft().steps(), out);
  }
}

void Convolver::fade_first_segment(Convolver& old, const Planes& ears) {
  if (first_fade_.done()) return;
  const Planes old_ears = old.input_.planes();  // It has no more use for these.
  old.filter_first_segment(first_history_, old_ears);
  ++first_fade_.results;
  first_fade_.add_rest_of_old(old_ears, ears, ears);
}

void Convolver::reset() PERIPHON_NONBLOCKING {
  first_history_.reset();
  first_output_.reset();
  first_fade_ = {};
  for (LateSegment& late : later_) late.reset();
  old_ = nullptr;
}

bool Convolver::can_take_over_from(const Convolver& old) const PERIPHON_NONBLOCKING {
  const auto& ours = filters_->segments_;
  const auto& theirs = old.filters_->segments_;
  bool same_shapes = ours.size() == theirs.size();
  for (std::size_t index = 0; same_shapes && index < ours.size(); ++index)
    same_shapes = ours[index].shape() == theirs[index].shape();
  return same_shapes && filters_->outputs() == 2 && old.filters_->outputs() == 2 &&
         !old.taking_over() && filters_->channels_ == old.filters_->channels_ &&
         filters_->latency_frames_ == old.filters_->latency_frames_;
}

void Convolver::take_over_from(Convolver& old, std::size_t fade_frames) PERIPHON_NONBLOCKING {
  first_history_.swap_contents(old.first_history_);
  first_fade_ = {fade_frames};
  for (std::size_t index = 0; index < later_.size(); ++index)
    later_[index].take_over_from(old.later_[index], fade_frames);
  old_ = &old;
}

}  // namespace periphon::render
