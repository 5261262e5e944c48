#include <numeric>
#include <set>
#include <thread>

#include "base/thread_pool.hpp"
#include "input/source.hpp"
#include "offline/batch_resources.hpp"
#include "periphon/paths.hpp"

namespace periphon {
namespace engine {
namespace {

namespace fs = std::filesystem;
using DoneHandler = std::function<void(std::size_t, const RenderOutcome&)>;

/// One spelling for each place, whether or not a file is there yet.
fs::path place_of(const fs::path& path) {
  std::error_code error;
  fs::path place = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : place;
}

/// None if it cannot be opened, which its job will report.
std::vector<fs::path> files_of_scene(const Input& input) {
  const auto* path = std::get_if<fs::path>(&input.bytes);
  std::error_code unknown;
  if (path != nullptr ? !fs::is_regular_file(*path, unknown)
                      : !std::holds_alternative<Scene>(input.bytes))
    return {};
  try {
    return Source(input, {}, {.only_info = true}).other_files();
  } catch (const Error&) {
    return {};
  }
}

/// For each job, why it may not run, if it would write over what another reads or writes.
std::vector<std::string> find_clashes(const std::vector<RenderJob>& jobs) {
  const bool replaces = std::ranges::any_of(jobs, [](const RenderJob& job) {
    std::error_code unknown;
    return fs::exists(job.output, unknown);
  });
  std::set<fs::path> inputs;
  for (const RenderJob& job : jobs) {
    if (const auto* path = std::get_if<fs::path>(&job.input.bytes)) inputs.insert(place_of(*path));
    if (!replaces) continue;
    for (const fs::path& other : files_of_scene(job.input)) inputs.insert(place_of(other));
  }
  std::map<fs::path, const RenderJob*> writers;
  std::vector<std::string> clashes;
  for (const RenderJob& job : jobs) {
    const fs::path place = place_of(job.output);
    const RenderJob* first = writers.emplace(place, &job).first->second;
    std::string& clash = clashes.emplace_back();
    if (inputs.contains(place)) {
      clash = fmt::format("{}: would be written to {}, which is an input; choose another folder",
                          job.input.name, path_to_utf8(job.output));
    } else if (first != &job) {
      clash = fmt::format("{}: would be written to {}, as {} is; rename one, or render them apart",
                          job.input.name, path_to_utf8(job.output), first->input.name);
    }
  }
  return clashes;
}

/// The largest first, so that none is left to run alone at the end.
std::vector<std::size_t> order_of_work(const std::vector<RenderJob>& jobs) {
  std::vector<std::uintmax_t> sizes;
  for (const RenderJob& job : jobs) {
    const auto* path = std::get_if<fs::path>(&job.input.bytes);
    std::error_code unknown;
    sizes.push_back(path != nullptr ? fs::file_size(*path, unknown) : 0);
  }
  std::vector<std::size_t> order(jobs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return sizes[a] > sizes[b]; });
  return order;
}

class Batch {
 public:
  Batch(const std::vector<RenderJob>& jobs, const RenderFileOptions& options,
        const DoneHandler& on_done)
      : jobs_(jobs),
        given_(options),
        on_done_(on_done),
        threads_(options.decode_threads > 0 ? options.decode_threads : usable_cores()),
        workers_(std::min(threads_, jobs.size())),
        clashes_(find_clashes(jobs)),
        order_(order_of_work(jobs)),
        outcomes_(jobs.size()),
        resources_(options_for_a_job(), threads_ - workers_) {}

  std::vector<RenderOutcome> run() {
    // A bad HRTF set or layout is one error, not one for each file.
    resources_.choose_layout(*resources_.factory_for(48000), {}, {});
    std::vector<std::jthread> workers;
    while (workers.size() < workers_) workers.emplace_back([this] { work(); });
    workers.clear();
    if (cancelled_) throw Cancelled();
    return std::move(outcomes_);
  }

 private:
  RenderFileOptions options_for_a_job() {
    RenderFileOptions options = given_;
    options.decode_threads = 0;
    options.on_notice = with_codes([this](const Notice& notice) {
      const std::lock_guard lock(mutex_);
      deliver(given_.on_notice, notice);
    });
    options.keep_going = [this] {
      const std::lock_guard lock(mutex_);
      if (given_.keep_going && !cancelled_) cancelled_ = !given_.keep_going();
      return !cancelled_;
    };
    options.on_progress = [this, reported_seconds = 0.0](double seconds,
                                                         std::optional<double>) mutable {
      const std::lock_guard lock(mutex_);
      // A file that is measured first starts again from 0.
      done_seconds_ += std::max(0.0, seconds - std::exchange(reported_seconds, seconds));
      if (given_.on_progress && !abandoned_)
        abandoned_ = !given_.on_progress(done_seconds_, std::nullopt);
      return !abandoned_;
    };
    return options;
  }

  RenderOutcome attempt(std::size_t index) {
    if (!clashes_[index].empty()) return {std::nullopt, clashes_[index]};
    const RenderJob& job = jobs_[index];
    try {
      return {render_in(resources_, job.input, job.output, options_for_a_job()), ""};
    } catch (const Cancelled&) {
      abandoned_ = true;
      return {};
    } catch (const Error& error) {
      return {std::nullopt, error.what()};
    } catch (const std::exception& error) {
      return {std::nullopt, fmt::format("{}: could not be rendered ({}); try it by itself",
                                        job.input.name, error.what())};
    }
  }

  void work() {
    for (std::size_t turn = next_++; turn < order_.size() && !abandoned_; turn = next_++) {
      const std::size_t index = order_[turn];
      outcomes_[index] = attempt(index);
      const std::lock_guard lock(mutex_);
      if (on_done_) on_done_(index, outcomes_[index]);
    }
    resources_.give_back_cores(1);
  }

  const std::vector<RenderJob>& jobs_;
  const RenderFileOptions& given_;
  const DoneHandler& on_done_;
  std::size_t threads_;
  std::size_t workers_;
  std::vector<std::string> clashes_;
  std::vector<std::size_t> order_;
  std::vector<RenderOutcome> outcomes_;
  std::mutex mutex_;  ///< Held for every call to the host.
  double done_seconds_ = 0;
  bool cancelled_ = false;
  std::atomic<bool> abandoned_{false};
  std::atomic<std::size_t> next_{0};
  BatchResources resources_;
};

}  // namespace
}  // namespace engine

std::vector<RenderOutcome> render_files(const std::vector<RenderJob>& jobs,
                                        const RenderFileOptions& options,
                                        const engine::DoneHandler& on_done) {
  engine::check_file_options(options);
  if (options.tracker)
    throw UsageError(
        "a live head tracker goes with one file; render the files one at a time, or record its "
        "poses and use those");
  return engine::Batch(jobs, options, on_done).run();
}

}  // namespace periphon
