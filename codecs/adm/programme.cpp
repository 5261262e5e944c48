#include "adm/programme.hpp"

#include "adm/positions.hpp"
#include "codecs/letter_case.hpp"

namespace periphon::codecs {
namespace {

LoudnessEntry read_loudness_metadata(const Element& xml) {
  using Method = LoudnessMeasurement::Method;
  using System = LoudnessMeasurement::System;
  LoudnessEntry entry;
  entry.form = "loudnessMetadata";
  entry.true_peak_db = xml.child("maxTruePeak").number();
  const System system = upper_case(xml.text("loudnessMethod")).find("1770") != std::string::npos
                            ? System::bs1770
                            : System::unknown;
  for (const auto& [name, method] : {std::pair{"integratedLoudness", Method::programme},
                                     {"dialogueLoudness", Method::anchor},
                                     {"loudnessRange", Method::range},
                                     {"maxMomentary", Method::momentary},
                                     {"maxShortTerm", Method::short_term_max}}) {
    if (const auto value = xml.child(name).number())
      entry.measurements.push_back({method, *value, system});
  }
  return entry;
}

}  // namespace

void read_programme(const Element& xml, Scene& scene, const Reporter& reporter) {
  const auto attempt = [&](const auto& read) {
    try {
      read();
    } catch (const FileError& error) {
      reporter.notice(NoticeKind::metadata_ignored,
                      fmt::format("{}. Until then that metadata is ignored", error.what()));
    }
  };
  attempt([&] {
    const auto start = xml.seconds("start");
    const auto end = xml.seconds("end");
    scene.start_seconds = start;
    // Some exporters write zeros for a programme of any length.
    if (end > start.value_or(0)) scene.end_seconds = end;
  });
  for (const Element& loudness : xml.children("loudnessMetadata"))
    attempt([&] { scene.loudness.push_back(read_loudness_metadata(loudness)); });
  scene.reference_screen = scene.playback_screen = read_screen({});
  attempt(
      [&] { scene.reference_screen = read_screen(xml.child("audioProgrammeReferenceScreen")); });
}

}  // namespace periphon::codecs
