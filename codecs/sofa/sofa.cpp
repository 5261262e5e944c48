#include "codecs/sofa.hpp"

#include <algorithm>
#include <cmath>

#include "codecs/letter_case.hpp"
#include "codecs/reader.hpp"
#include "io/byte_reader.hpp"
#include "sofa/sofa_arrays.hpp"
#include "sofa/sofa_geometry.hpp"
#include "sofa/sofa_spectra.hpp"

namespace periphon::codecs {
namespace {

void check_shape(const SofaArrays& sofa) {
  const std::size_t values = sofa.responses.values.size();
  if (!sofa.data_type.starts_with("FIR") || sofa.receivers != 2 || sofa.taps == 0 ||
      sofa.measurements == 0 || sofa.measurements > values || sofa.taps > values ||
      values % (sofa.measurements * 2 * sofa.taps) != 0 ||
      (emitter_count(sofa) != 1 && !has_emitters(sofa)) || sofa.source_position.values.size() < 3 ||
      (has_emitters(sofa) &&
       lower_case(sofa.emitter_position.type).find("harmonic") != std::string::npos)) {
    fail(
        "does not hold responses at two ears for each direction (it has {} receivers and data of "
        "type {}); use a SimpleFreeFieldHRIR, SimpleFreeFieldHRTF or MultiSpeakerBRIR set",
        sofa.receivers, printable(sofa.data_type));
  }
}

void add_measurement(const SofaArrays& sofa, const Measurement& measurement, SofaSet& set) {
  const std::size_t emitters = emitter_count(sofa);
  // SOFA 1 has the emitters before the taps, and SOFA 2 after them.
  const bool emitters_last = sofa.responses.dimensions.ends_with('E');
  const std::vector<float>& delays = sofa.delays.values;
  set.directions.push_back(measurement.direction());
  for (std::size_t ear = 0; ear < 2; ++ear) {
    const std::size_t plane = 2 * measurement.index + ear;
    const float* response =
        &sofa.responses.values[plane * emitters * set.taps +
                               measurement.emitter * (emitters_last ? 1 : set.taps)];
    for (std::size_t tap = 0; tap < set.taps; ++tap)
      set.responses.push_back(response[tap * (emitters_last ? emitters : 1)]);
    const bool by_emitter = sofa.delays.dimensions.ends_with('E');
    const std::size_t each = by_emitter ? emitters : 1;
    const std::size_t index = (delays.size() == 2 * sofa.measurements * each ? plane : ear) * each +
                              (by_emitter ? measurement.emitter : 0);
    set.delays_frames.push_back(index < delays.size() ? delays[index] : 0);
    if (!(std::abs(set.delays_frames.back()) < set.sample_rate_hz))
      fail_malformed("its Data.Delay is over a second");
  }
}

/// Makes every direction's sound reach the head at one time, as if all were equally far.
void align_arrivals(SofaSet& set) {
  for (std::size_t direction = 0; direction < set.directions.size(); ++direction) {
    double arrival = 0;
    for (const std::size_t plane : {2 * direction, 2 * direction + 1}) {
      const std::span response(&set.responses[plane * set.taps], set.taps);
      const float peak =
          std::abs(std::ranges::max(response, {}, [](float tap) { return std::abs(tap); }));
      const auto onset =
          std::ranges::find_if(response, [&](float tap) { return std::abs(tap) >= peak / 4; });
      arrival += (static_cast<double>(onset - response.begin()) + set.delays_frames[plane]) / 2;
    }
    set.delays_frames[2 * direction] -= arrival;
    set.delays_frames[2 * direction + 1] -= arrival;
  }
}

/// Receiver positions are wrong in well-known sets, so the sound decides: the left ear is the one
/// that is louder for sources on the left.
bool ears_are_swapped(const SofaSet& set) {
  double leaning = 0;
  double total = 0;
  for (std::size_t response = 0; response < 2 * set.directions.size(); ++response) {
    double energy = 0;
    for (std::size_t tap = 0; tap < set.taps; ++tap) {
      const double sample = set.responses[response * set.taps + tap];
      energy += sample * sample;
    }
    leaning += (response % 2 == 0 ? energy : -energy) * set.directions[response / 2][1];
    total += energy;
  }
  if (!(total > 0) || !std::isfinite(total))
    fail_malformed("its responses are silent or not numbers");
  return leaning < -0.05 * total;
}

SofaSet set_from(SofaArrays sofa, const Reporter& reporter) {
  if (lower_case(sofa.conventions).find("headphone") != std::string::npos)
    fail(
        "measures headphones ({}), and holds no directions; give --hrtf a set of HRTFs, and "
        "--headphones a filter that corrects them",
        printable(sofa.conventions));
  if (sofa.data_type == "TF" && sofa.receivers == 2) convert_spectra(sofa);
  check_shape(sofa);
  SofaSet set;
  set.taps = sofa.taps;
  set.sample_rate_hz = !sofa.sample_rate.values.empty() ? sofa.sample_rate.values[0] : 0;
  if (!(set.sample_rate_hz >= min_sample_rate_hz && set.sample_rate_hz <= max_sample_rate_hz))
    fail("its sample rate of {} Hz is outside {} to {} Hz; resample it first", set.sample_rate_hz,
         min_sample_rate_hz, max_sample_rate_hz);
  const std::vector<Measurement> all = all_measurements(sofa);
  const std::vector<Measurement> shell = at_one_distance(all);
  const bool keep_all = emitter_count(sofa) > 1 || is_speaker_layout(all);
  for (const Measurement& measurement : keep_all ? all : shell)
    add_measurement(sofa, measurement, set);
  if (keep_all && (shell.size() < all.size() || emitter_count(sofa) > 1)) align_arrivals(set);
  if (set.directions.size() < all.size())
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("it has several distances; the one at {:.2f} m is used",
                                shell.front().metres()));
  if (ears_are_swapped(set)) {
    reporter.notice(NoticeKind::format_assumed,
                    "its first receiver sounds like the right ear, and is used as that");
    for (std::size_t direction = 0; direction < set.directions.size(); ++direction) {
      float* first = &set.responses[direction * 2 * set.taps];
      std::swap_ranges(first, first + set.taps, first + set.taps);
      std::swap(set.delays_frames[2 * direction], set.delays_frames[2 * direction + 1]);
    }
  }
  return set;
}

}  // namespace

SofaSet read_sofa(ByteSource& source, const Reporter& reporter) {
  return set_from(read_sofa_arrays(source), reporter);
}

SofaSet built_in_set() { return set_from(built_in_set_arrays(), {}); }

}  // namespace periphon::codecs
