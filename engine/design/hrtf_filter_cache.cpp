#include "design/hrtf_filter_cache.hpp"

#include "base/cancellation.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "codecs/filter_file.hpp"
#include "codecs/sofa.hpp"
#include "render/renderer.hpp"

namespace periphon::engine {
namespace {

/// Raise it whenever the same set and options would give other filters.
constexpr int design_version = 2;

/// Empty if the user has none.
std::filesystem::path cache_folder() {
  for (const auto& [variable, below] : {std::pair{"XDG_CACHE_HOME", "periphon"},
                                        {"LOCALAPPDATA", "periphon"},
                                        {"HOME", ".cache/periphon"}}) {
    const char* value = std::getenv(variable);
    if (value != nullptr && std::filesystem::path(value).is_absolute())
      return std::filesystem::path(value) / below;
  }
  return {};
}

codecs::FilterFile::Notice kept(NoticeCode code, std::string text) {
  return {static_cast<std::uint32_t>(code), std::move(text)};
}

render::Buffer to_buffer(const std::vector<float>& samples, std::size_t planes) {
  render::Buffer buffer(planes, samples.size() / planes);
  copy(render::ConstPlanes{samples.data(), buffer.frames(), planes, buffer.frames()},
       buffer.planes());
  return buffer;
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
  throw UsageError("the binaural method is not one that exists");
}

std::filesystem::path sofa_path(const Hrtf& hrtf) {
  return hrtf.sofa.empty() ? PERIPHON_DEFAULT_HRTF : hrtf.sofa;
}

render::HrtfSet load_hrtf_set(const std::filesystem::path& path, const codecs::Reporter& reporter) {
  const auto origin =
      path == PERIPHON_DEFAULT_HRTF ? codecs::SofaOrigin::libmysofa : codecs::SofaOrigin::anywhere;
  auto set = naming_file<InputError>(path.string(),
                                     [&] { return codecs::read_sofa(path, origin, reporter); });
  render::HrtfSet hrtf{set.sample_rate_hz,
                       {},
                       to_buffer(set.responses, 2 * set.directions.size()),
                       std::move(set.delays_frames)};
  for (const auto& [x, y, z] : set.directions) hrtf.directions.push_back({x, y, z});
  return hrtf;
}

HrtfFilterCache::HrtfFilterCache(const Hrtf& hrtf, std::size_t sample_rate_hz,
                                 const NoticeSink& notices)
    : hrtf_(hrtf),
      path_(sofa_path(hrtf)),
      sample_rate_hz_(sample_rate_hz),
      content_hash_(naming_file<InputError>(
          path_.string(), [this] { return codecs::content_hash(*codecs::open_sofa(path_)); })),
      notices_(notices.about(path_.string())) {}

void HrtfFilterCache::check() {
  const std::lock_guard lock(load_mutex_);
  if (!set_.directions.empty()) return;
  set_ = load_hrtf_set(path_, {[this](codecs::NoticeKind kind, const std::string& text) {
                         load_notices_.push_back(kept(to_code(kind), text));
                       }});
}

void HrtfFilterCache::say(const std::vector<codecs::FilterFile::Notice>& notices) const {
  for (const auto& [code, text] : notices) notices_.say(static_cast<NoticeCode>(code), text);
}

std::filesystem::path HrtfFilterCache::cache_path(std::size_t order, BinauralMethod method) const {
  const auto folder = cache_folder();
  // Instruction sets round differently, and a render must not depend on who filled the cache.
  return folder.empty()
             ? folder
             : folder / fmt::format("{:016x}-v{}-{}hz-order{}-method{}-eq{:d}-taps{}-{}.filters",
                                    content_hash_, design_version, sample_rate_hz_, order,
                                    static_cast<int>(method), hrtf_.diffuse_field_eq, hrtf_.taps,
                                    kernels().name);
}

std::optional<render::BinauralFilters> HrtfFilterCache::cached(std::size_t order,
                                                               BinauralMethod method) {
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
  if (const auto path = cache_path(order, method); !path.empty())
    codecs::write_filter_file(path, file);
  return std::move(design.filters);
}

}  // namespace periphon::engine
