#include "sofa/sofa_arrays.hpp"

#include <mysofa.h>
#include <netcdf.h>

#include <array>
#include <mutex>

#include "codecs/letter_case.hpp"
#include "codecs/shared_library.hpp"
#include "codecs/sofa.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::uint64_t max_sofa_bytes = std::uint64_t{2} << 30;
constexpr std::size_t max_values = std::size_t{1} << 28;

std::string attribute(const MYSOFA_ATTRIBUTE* list, std::string_view name) {
  for (; list != nullptr; list = list->next) {
    if (list->name != nullptr && list->value != nullptr && list->name == name) return list->value;
  }
  return {};
}

// Only its loader is used. Its resampler changes the gain, its interpolation corrupts delays, and
// its checks refuse sets that are fine.
std::optional<SofaArrays> through_libmysofa(const std::filesystem::path& path) {
  int error = 0;
  const std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)> sofa(
      mysofa_load(path.string().c_str(), &error), mysofa_free);
  if (!sofa || error != MYSOFA_OK) return std::nullopt;
  // It leaves an array empty, and says nothing, unless that is stored as doubles.
  for (const MYSOFA_ARRAY* array :
       {&sofa->SourcePosition, &sofa->ListenerPosition, &sofa->ListenerView, &sofa->ListenerUp,
        &sofa->DataIR, &sofa->DataSamplingRate, &sofa->DataDelay}) {
    if (array->elements == 0 || array->values == nullptr) return std::nullopt;
  }
  const std::string position_type = lower_case(attribute(sofa->SourcePosition.attributes, "Type"));
  if (position_type != "spherical" && position_type != "cartesian") return std::nullopt;
  const auto copied = [](const MYSOFA_ARRAY& array) {
    return SofaArrays::Array{{array.values, array.values + array.elements},
                             attribute(array.attributes, "Type")};
  };
  return SofaArrays{attribute(sofa->attributes, "DataType"),
                    sofa->M,
                    sofa->R,
                    sofa->N,
                    copied(sofa->SourcePosition),
                    copied(sofa->ListenerPosition),
                    copied(sofa->ListenerView),
                    copied(sofa->ListenerUp),
                    copied(sofa->DataIR),
                    copied(sofa->DataSamplingRate),
                    copied(sofa->DataDelay),
                    attribute(sofa->attributes, "SOFAConventions")};
}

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
  PERIPHON_IMPORT(library, nc_open);
  PERIPHON_IMPORT(library, nc_strerror);
};

class UnreadableHdf5 : public FileError {
 public:
  using FileError::FileError;
};

class NetcdfFile {
 public:
  NetcdfFile(const Netcdf& netcdf, const std::filesystem::path& path) : netcdf_(netcdf) {
    // Canonical, so that it cannot be taken for a URL.
    check(netcdf_.nc_open(std::filesystem::canonical(path).string().c_str(), NC_NOWRITE, &file_));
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

SofaArrays through_netcdf(const std::filesystem::path& path) {
  static std::mutex not_thread_safe;
  const std::lock_guard lock(not_thread_safe);
  static const Netcdf netcdf;
  const NetcdfFile file(netcdf, path);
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

/// Whether the file is whole, and starts as only HDF5 1.10 and later write it.
bool has_new_superblock(ByteSource& source) {
  constexpr std::size_t version_offset = 8;
  constexpr std::size_t end_address_offset = 28;
  const Bytes head = source.read_up_to(0, end_address_offset + 8);
  if (head.size() < end_address_offset + 8 || head[version_offset] < 3) return false;
  return ByteReader(ByteView(head).subspan(end_address_offset), Endian::little, "its header")
             .u64() <= source.size();
}

}  // namespace

std::shared_ptr<ByteSource> open_sofa(const std::filesystem::path& path) {
  auto source = open_file(path);
  if (!source->size()) fail("is not a plain file; save the set as one");
  const Bytes magic = source->read_up_to(0, 4);
  if (as_text(magic) != "\211HDF")
    fail("is not a SOFA file; give --hrtf a SimpleFreeFieldHRIR .sofa file");
  if (source->size() > max_sofa_bytes)
    fail("is over {} GB, which is the limit; use fewer directions or shorter responses",
         max_sofa_bytes >> 30);
  return source;
}

SofaArrays read_sofa_arrays(const std::filesystem::path& path, SofaOrigin origin) {
  const auto source = open_sofa(path);
  if (auto arrays = origin == SofaOrigin::libmysofa ? through_libmysofa(path) : std::nullopt)
    return std::move(*arrays);
  try {
    return through_netcdf(path);
  } catch (const UnreadableHdf5&) {
    // libmysofa is the more forgiving of a file that strays from netCDF's rules.
    if (auto arrays = through_libmysofa(path)) return std::move(*arrays);
    if (!has_new_superblock(*source)) throw;
  }
  fail(
      "is in a newer version of the HDF5 file format than this system's HDF5 library reads; save "
      "it "
      "for HDF5 1.8, as `h5repack --high=1` does, or update that library");
}

}  // namespace periphon::codecs
