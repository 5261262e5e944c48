#pragma once

#include "support/audio.hpp"
#include "support/opus_streams.hpp"

// ADM files, written out from the specification.
namespace support {

inline std::string tag(const std::string& name, const std::string& content,
                       const std::string& attributes = "") {
  return "<" + name + (attributes.empty() ? "" : " ") + attributes + ">" + content + "</" + name +
         ">";
}

inline std::string polar(double azimuth, double elevation = 0) {
  return tag("position", std::to_string(azimuth), "coordinate='azimuth'") +
         tag("position", std::to_string(elevation), "coordinate='elevation'");
}

inline std::string adm_block(const std::string& content, const std::string& attributes = "") {
  return tag("audioBlockFormat", content, attributes);
}

class Adm {
 public:
  /// Gives the next track a channel of its own, and returns what an object needs to refer to it.
  std::string track(const std::string& blocks, const std::string& type = "0003",
                    const std::string& channel_name = "") {
    const std::string number = type + std::to_string(1001 + tracks_);
    xml += tag("audioPackFormat", tag("audioChannelFormatIDRef", "AC_" + number),
               "audioPackFormatID='AP_" + number + "' typeLabel='" + type + "'") +
           tag("audioChannelFormat", blocks,
               "audioChannelFormatID='AC_" + number + "' audioChannelFormatName='" + channel_name +
                   "' typeLabel='" + type + "'") +
           tag("audioStreamFormat", tag("audioChannelFormatIDRef", "AC_" + number),
               "audioStreamFormatID='AS_" + number + "'") +
           tag("audioTrackFormat", tag("audioStreamFormatIDRef", "AS_" + number),
               "audioTrackFormatID='AT_" + number + "_01'");
    return tag("audioPackFormatIDRef", "AP_" + number) + common_track(number);
  }

  /// The same for one of the common definitions, such as 00010001.
  std::string common_track(const std::string& number, const std::string& pack = "00010003") {
    const std::string uid = "ATU_0000" + std::to_string(1001 + tracks_);
    chna_ += little(++tracks_, 2) + uid + "AT_" + number + "_01AP_" + pack + '\0';
    return tag("audioTrackUIDRef", uid);
  }

  void object(const std::string& id, const std::string& content,
              const std::string& attributes = "") {
    xml += tag("audioObject", content, "audioObjectID='" + id + "' " + attributes);
  }

  void programme(const std::string& number, const Words& objects,
                 const std::string& attributes = "") {
    std::string references;
    for (const std::string& id : objects) references += tag("audioObjectIDRef", id);
    xml += tag("audioProgramme", tag("audioContentIDRef", "ACO_" + number),
               "audioProgrammeID='APR_" + number + "' " + attributes) +
           tag("audioContent", references, "audioContentID='ACO_" + number + "'");
  }

  std::string document() const {
    return tag("ebuCoreMain", tag("coreMetadata", tag("format", tag("audioFormatExtended", xml))));
  }

  /// Float samples, with the metadata after them. BW64 keeps its sizes in a ds64 chunk.
  std::string file(const Audio& audio, const std::string& axml, bool bw64 = false,
                   const std::string& xml_chunk = "axml") const {
    const auto chunk = [](const std::string& id, const std::string& payload) {
      return id + little(payload.size(), 4) + payload + std::string(payload.size() % 2, '\0');
    };
    const Signal samples = interleave(audio);
    const std::string data(reinterpret_cast<const char*>(samples.data()), 4 * samples.size());
    const std::string body =
        chunk("fmt ", little(3, 2) + little(audio.size(), 2) + little(rate, 4) +
                          little(4 * rate * audio.size(), 4) + little(4 * audio.size(), 2) +
                          little(32, 2)) +
        "data" + little(bw64 ? 0xFFFFFFFF : data.size(), 4) + data +
        (axml.empty() ? "" : chunk(xml_chunk, axml)) +
        chunk("chna", little(tracks_, 2) + little(tracks_, 2) + chna_);
    if (!bw64) return chunk("RIFF", "WAVE" + body);
    return "BW64" + little(0xFFFFFFFF, 4) + "WAVE" +
           chunk("ds64", little(body.size() + 40, 8) + little(data.size(), 8) +
                             little(audio[0].size(), 8) + little(0, 4)) +
           body;
  }
  std::string file(const Audio& audio) const { return file(audio, document()); }

  std::string xml;

 private:
  size_t tracks_ = 0;
  std::string chna_;
};

/// UTF-16, little-endian with its mark, for text in ASCII or Latin-1.
inline std::string as_utf16(const std::string& text) {
  std::string wide = "\xFF\xFE";
  for (const char character : text) wide += little(static_cast<unsigned char>(character), 2);
  return wide;
}

}  // namespace support
