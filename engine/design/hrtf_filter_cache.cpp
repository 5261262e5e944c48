#include "design/hrtf_filter_cache.hpp"

#include "base/cancellation.hpp"
#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "codecs/filter_file.hpp"
#include "codecs/paths.hpp"
#include "periphon/paths.hpp"
#include "render/renderer.hpp"
#include "render/symmetry.hpp"

namespace periphon::engine {
namespace {

/// Raise it whenever the same set and options would give other filters, and then run
/// codecs/sofa/kemar/make-filters.
constexpr std::size_t design_version = 4;

/// Empty if the user has none.
std::filesystem::path users_cache_folder() {
  using codecs::path_in_environment;
  if (const auto chosen = path_in_environment("XDG_CACHE_HOME"); chosen.is_absolute())
    return chosen / "periphon";
#if defined(_WIN32)
  const auto folder = path_in_environment("LOCALAPPDATA") / "periphon" / "cache";
#elif defined(__APPLE__)
  const auto folder = path_in_environment("HOME") / "Library/Caches/periphon";
#else
  const auto folder = path_in_environment("HOME") / ".cache/periphon";
#endif
  return folder.is_absolute() ? folder : std::filesystem::path();
}

codecs::FilterFile::Notice kept(NoticeCode code, std::string text) {
  return {static_cast<std::uint32_t>(code), std::move(text)};
}

}  // namespace

render::Method to_method(BinauralMethod method) {
  switch (method) {
    case BinauralMethod::optimised:
      return render::Method::optimised;
    case BinauralMethod::magls:
      return render::Method::magls;
    case BinauralMethod::least_squares:
      return render::Method::least_squares;
  }
  throw UsageError("the binaural method is unknown; use a BinauralMethod value");
}

HrtfFilterCache::HrtfFilterCache(const Hrtf& hrtf, const CacheFolder& folder,
                                 std::size_t sample_rate_hz, const NoticeSink& notices)
    : hrtf_(hrtf),
      source_(hrtf),
      folder_(folder ? *folder : users_cache_folder()),
      folder_was_chosen_(folder.has_value()),
      sample_rate_hz_(sample_rate_hz),
      content_hash_(source_.content_hash()),
      notices_(notices.about(source_.name())) {}

void HrtfFilterCache::check() {
  const std::lock_guard lock(load_mutex_);
  if (!set_.directions.empty()) return;
  set_ = source_.load({[this](codecs::NoticeKind kind, const std::string& text) {
    load_notices_.push_back(kept(to_code(kind), text));
  }});
}

void HrtfFilterCache::say(const std::vector<codecs::FilterFile::Notice>& notices) const {
  for (const auto& [code, text] : notices) notices_.say(static_cast<NoticeCode>(code), text);
}

std::filesystem::path HrtfFilterCache::cache_path(std::size_t order, BinauralMethod method) const {
  // Instruction sets round differently, and a render must not depend on who filled the cache.
  return folder_ / path_from_utf8(fmt::format(
                       "{:016x}-v{}-{}hz-order{}-method{}-eq{:d}-taps{}-{}.filters", content_hash_,
                       design_version, sample_rate_hz_, order, static_cast<int>(method),
                       hrtf_.diffuse_field_eq, hrtf_.taps, kernels().name));
}

std::optional<render::BinauralFilters> HrtfFilterCache::built_in(std::size_t order,
                                                                 BinauralMethod method) const {
  if (!source_.is_built_in() || method != BinauralMethod::optimised || !hrtf_.diffuse_field_eq ||
      hrtf_.taps != 0)
    return std::nullopt;
  const auto file = codecs::built_in_filters(design_version, sample_rate_hz_, order);
  if (!file) return std::nullopt;
  render::Buffer taps(2 * render::channels_of_order(order), file->taps.size() / file->planes);
  const std::size_t step = taps.channels() / file->planes;
  for (std::size_t plane = 0; plane < file->planes; ++plane)
    std::copy_n(&file->taps[plane * taps.frames()], taps.frames(), taps[step * plane]);
  if (step == 2) render::mirror_left_ear(taps);
  return render::BinauralFilters{std::move(taps), render::binaural_latency_frames(sample_rate_hz_)};
}

std::optional<render::BinauralFilters> HrtfFilterCache::cached(std::size_t order,
                                                               BinauralMethod method) {
  if (auto filters = built_in(order, method)) return filters;
  if (folder_.empty()) return std::nullopt;
  const auto file = codecs::read_filter_file(cache_path(order, method));
  for (std::size_t carried = 0; file && carried <= order; ++carried) {
    if (file->planes != 2 * render::channels_of_order(carried)) continue;
    say(file->notices);
    return render::BinauralFilters{to_buffer(file->taps, file->planes),
                                   render::binaural_latency_frames(sample_rate_hz_)};
  }
  return std::nullopt;
}

render::BinauralFilters HrtfFilterCache::design(std::size_t order, BinauralMethod method,
                                                const KeepGoing& keep_going) {
  if (auto filters = cached(order, method)) return std::move(*filters);
  check();
  render::Design design;
  try {
    design = render::design_filters(set_,
                                    {order, sample_rate_hz_, hrtf_.diffuse_field_eq, hrtf_.taps,
                                     to_method(method), asked_sparingly(keep_going)},
                                    kernels());
  } catch (const render::DesignStopped&) {
    throw Cancelled();
  }

  const render::Buffer& taps = design.filters.taps;
  codecs::FilterFile file{taps.channels(), std::vector<float>(taps.channels() * taps.frames()),
                          load_notices_};
  copy(taps.planes(), {file.taps.data(), taps.frames(), taps.channels(), taps.frames()});
  if (design.virtual_speakers)
    file.notices.push_back(
        kept(NoticeCode::value_assumed, fmt::format("its {} directions are too few to fit a field "
                                                    "to, so they are used as virtual loudspeakers",
                                                    set_.directions.size())));
  if (design.order < order) {
    file.notices.push_back(
        kept(NoticeCode::order_reduced,
             fmt::format(
                 "its {} directions carry order {} at most, so the field is reduced from order {}",
                 set_.directions.size(), design.order, order)));
  }
  if (design.cut_short)
    file.notices.push_back(kept(NoticeCode::filters_shortened,
                                fmt::format("its responses are cut to {:.0f} ms",
                                            1000 * seconds_in(taps.frames(), sample_rate_hz_))));
  say(file.notices);
  if (!folder_.empty() && !codecs::write_filter_file(cache_path(order, method), file) &&
      folder_was_chosen_)
    notices_.about(path_to_utf8(folder_))
        .say(NoticeCode::output_failed,
             "cannot be written, so filters will be designed again next time; choose another cache "
             "folder");
  return std::move(design.filters);
}

}  // namespace periphon::engine
