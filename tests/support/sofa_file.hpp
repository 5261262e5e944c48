#pragma once

#ifdef PERIPHON_WITH_NETCDF
#include <netcdf.h>
#endif

#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

#include "support/fixture.hpp"

namespace support {

/// A SOFA set, written by the netCDF library.
struct SofaFile {
  double sample_rate = rate;
  std::string position_type = "spherical";
  std::string stored_as_float;
  std::vector<Direction> positions;
  Audio responses;             ///< Two for each position.
  std::vector<double> delays;  ///< Two, or two for each position.
  std::string conventions = "SimpleFreeFieldHRIR";
  bool string_attributes = false;
  bool shuffled = true;
  /// The positions are emitters, and this is the order of Data.IR's dimensions: MREN or MRNE.
  std::string by_emitter;
  /// Stores spectra without the bin at 0 Hz, timed from this tap, with this sign in their exponent.
  int spectrum_sign = 0;
  size_t spectrum_origin = 0;

#ifndef PERIPHON_WITH_NETCDF
  void write(const std::string& /*path*/) const { skip_without("netcdf"); }
#else
  void write(const std::string& path) const {
    const auto check = [](int code) {
      if (code != NC_NOERR) throw std::runtime_error(nc_strerror(code));
    };
    int file = 0;
    check(nc_create(path.c_str(), NC_NETCDF4 | NC_CLOBBER, &file));
    const auto text = [&](int variable, const char* name, const std::string& value) {
      const char* whole = value.c_str();
      check(string_attributes && variable != NC_GLOBAL
                ? nc_put_att_string(file, variable, name, 1, &whole)
                : nc_put_att_text(file, variable, name, value.size(), whole));
    };
    text(NC_GLOBAL, "Conventions", "SOFA");
    text(NC_GLOBAL, "SOFAConventions", conventions);
    text(NC_GLOBAL, "DataType", spectrum_sign != 0 ? "TF" : by_emitter.empty() ? "FIR" : "FIRE");
    // libmysofa reads attributes only once there are enough of them for HDF5 to index.
    for (const char* name : {"Version", "Title", "License", "RoomType", "Organization", "Comment",
                             "History", "Origin"})
      text(NC_GLOBAL, name, "test");
    const auto dimension = [&](const char* name, size_t size) {
      int id = 0;
      check(nc_def_dim(file, name, size, &id));
      return id;
    };
    const int i = dimension("I", 1);
    const int c = dimension("C", 3);
    const int r = dimension("R", 2);
    const size_t taps = responses[0].size();
    const int e = dimension("E", by_emitter.empty() ? 1 : positions.size());
    const int n = dimension("N", spectrum_sign != 0 ? taps / 2 : taps);
    const int m = dimension("M", by_emitter.empty() ? positions.size() : 1);
    const auto put = [&](const char* name, const std::vector<int>& shape,
                         const std::vector<double>& values, const std::string& type = "") {
      int id = 0;
      check(nc_def_var(file, name, name == stored_as_float ? NC_FLOAT : NC_DOUBLE,
                       static_cast<int>(shape.size()), shape.data(), &id));
      check(nc_def_var_deflate(file, id, shuffled ? 1 : 0, 1, 1));
      if (!type.empty()) text(id, "Type", type);
      check(nc_put_var_double(file, id, values.data()));
    };
    const auto flat = [](const auto& rows) {
      std::vector<double> values;
      for (const auto& row : rows) values.insert(values.end(), row.begin(), row.end());
      return values;
    };
    put("SourcePosition", {m, c}, by_emitter.empty() ? flat(positions) : std::vector<double>(3),
        position_type);
    put("ListenerPosition", {i, c}, {0, 0, 0}, "cartesian");
    put("ListenerUp", {i, c}, {0, 0, 1}, "cartesian");
    put("ListenerView", {i, c}, {1, 0, 0}, "cartesian");
    if (spectrum_sign != 0) {
      std::vector<double> hz;
      for (size_t bin = 1; bin <= taps / 2; ++bin) hz.push_back(sample_rate * bin / taps);
      put("N", {n}, hz);
      put("Data.Real", {m, r, n}, spectra(0));
      put("Data.Imag", {m, r, n}, spectra(std::numbers::pi / 2));
    } else if (!by_emitter.empty()) {
      put("EmitterPosition", {e, c, i}, flat(positions), position_type);
      put("Data.IR", by_emitter == "MREN" ? std::vector{m, r, e, n} : std::vector{m, r, n, e},
          responses_by_emitter());
    } else {
      put("Data.IR", {m, r, n}, flat(responses));
    }
    put("Data.SamplingRate", {i}, {sample_rate});
    put("Data.Delay", {delays.size() > 2 ? m : i, r},
        delays.empty() ? std::vector<double>{0, 0} : delays);
    check(nc_close(file));
  }

  /// The real parts, or with a quarter turn the imaginary ones.
  std::vector<double> spectra(double turn) const {
    std::vector<double> values;
    for (const Signal& response : responses) {
      for (size_t bin = 1; bin <= response.size() / 2; ++bin) {
        double& value = values.emplace_back();
        for (size_t tap = 0; tap < response.size(); ++tap) {
          if (response[tap] != 0)
            value += response[tap] * std::cos(spectrum_sign * 2 * std::numbers::pi * bin *
                                                  (1.0 * tap - spectrum_origin) / response.size() -
                                              turn);
        }
      }
    }
    return values;
  }

  std::vector<double> responses_by_emitter() const {
    const size_t taps = responses[0].size();
    const size_t count = positions.size();
    std::vector<double> values(2 * count * taps);
    for (size_t plane = 0; plane < responses.size(); ++plane) {
      for (size_t tap = 0; tap < taps; ++tap)
        values[plane % 2 * count * taps +
               (by_emitter == "MREN" ? plane / 2 * taps + tap : tap * count + plane / 2)] =
            responses[plane][tap];
    }
    return values;
  }
#endif
};

}  // namespace support
