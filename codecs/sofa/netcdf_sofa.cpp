#include <netcdf.h>
// After netcdf.h, which it needs.
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <mutex>

#include "codecs/shared_library.hpp"
#include "sofa/sofa_arrays.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t max_values = std::size_t{1} << 28;

struct Netcdf {
  const SharedLibrary library{"netcdf", PERIPHON_NETCDF_MAJOR, PERIPHON_NETCDF_DIR};
  PERIPHON_IMPORT(library, nc_close);
  PERIPHON_IMPORT(library, nc_free_string);
  PERIPHON_IMPORT(library, nc_get_att_string);
  PERIPHON_IMPORT(library, nc_get_att_text);
  PERIPHON_IMPORT(library, nc_get_var_float);
  PERIPHON_IMPORT(library, nc_inq_att);
  PERIPHON_IMPORT(library, nc_inq_dimid);
  PERIPHON_IMPORT(library, nc_inq_dimlen);
  PERIPHON_IMPORT(library, nc_inq_dimname);
  PERIPHON_IMPORT(library, nc_inq_vardimid);
  PERIPHON_IMPORT(library, nc_inq_varid);
  PERIPHON_IMPORT(library, nc_inq_varndims);
  PERIPHON_IMPORT(library, nc_open_mem);
  PERIPHON_IMPORT(library, nc_strerror);
};

class NetcdfFile {
 public:
  NetcdfFile(const Netcdf& netcdf, ByteView bytes) : netcdf_(netcdf) {
    // From memory, it can neither take a name for a URL nor misread one on Windows. It only reads.
    check(netcdf_.nc_open_mem("set.sofa", NC_NOWRITE, bytes.size(),
                              const_cast<std::uint8_t*>(bytes.data()), &file_));
  }
  ~NetcdfFile() { netcdf_.nc_close(file_); }
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;

  std::size_t dimension(const char* name) const {
    int id = 0;
    check(netcdf_.nc_inq_dimid(file_, name, &id));
    return length_of(id);
  }

  std::string text(int variable, const char* name) const {
    nc_type type = NC_NAT;
    std::size_t length = 0;
    if (netcdf_.nc_inq_att(file_, variable, name, &type, &length) != NC_NOERR) return {};
    if (type == NC_STRING && length == 1) {
      char* stored = nullptr;
      check(netcdf_.nc_get_att_string(file_, variable, name, &stored));
      std::string value = stored != nullptr ? stored : "";
      netcdf_.nc_free_string(1, &stored);
      return value;
    }
    if (type != NC_CHAR) return {};
    std::string value(length, '\0');
    check(netcdf_.nc_get_att_text(file_, variable, name, value.data()));
    return value.substr(0, value.find('\0'));
  }

  SofaArrays::Array array(const char* name) const {
    int id = 0;
    int rank = 0;
    if (netcdf_.nc_inq_varid(file_, name, &id) != NC_NOERR) return {};
    check(netcdf_.nc_inq_varndims(file_, id, &rank));
    std::vector<int> dimensions(static_cast<std::size_t>(rank));
    check(netcdf_.nc_inq_vardimid(file_, id, dimensions.data()));
    std::size_t count = 1;
    std::string names;
    for (const int dimension_id : dimensions) {
      std::array<char, NC_MAX_NAME + 1> dimension_name{};
      check(netcdf_.nc_inq_dimname(file_, dimension_id, dimension_name.data()));
      names += dimension_name[0];
      count *= std::min(length_of(dimension_id), max_values + 1);
      if (count > max_values)
        fail(
            "its {} has over {} values, which is the limit; use fewer directions or shorter "
            "responses",
            name, max_values);
    }
    SofaArrays::Array array{std::vector<float>(count), text(id, "Type"), names};
    if (count > 0) check(netcdf_.nc_get_var_float(file_, id, array.values.data()));
    return array;
  }

 private:
  void check(int code) const {
    if (code != NC_NOERR)
      throw UnreadableHdf5(
          fmt::format("it is damaged or is not a SOFA set ({}); copy or export the file again",
                      netcdf_.nc_strerror(code)));
  }
  std::size_t length_of(int dimension_id) const {
    std::size_t length = 0;
    check(netcdf_.nc_inq_dimlen(file_, dimension_id, &length));
    return length;
  }

  const Netcdf& netcdf_;
  int file_ = 0;
};

}  // namespace

SofaArrays read_with_netcdf(ByteView bytes) {
  static std::mutex not_thread_safe;
  const std::lock_guard lock(not_thread_safe);
  static const Netcdf netcdf;
  const NetcdfFile file(netcdf, bytes);
  return {file.text(NC_GLOBAL, "DataType"),
          file.dimension("M"),
          file.dimension("R"),
          file.dimension("N"),
          file.array("SourcePosition"),
          file.array("ListenerPosition"),
          file.array("ListenerView"),
          file.array("ListenerUp"),
          file.array("Data.IR"),
          file.array("Data.SamplingRate"),
          file.array("Data.Delay"),
          file.text(NC_GLOBAL, "SOFAConventions"),
          file.array("EmitterPosition"),
          file.array("SourceView"),
          file.array("SourceUp"),
          file.array("N"),
          file.array("Data.Real"),
          file.array("Data.Imag")};
}

}  // namespace periphon::codecs
