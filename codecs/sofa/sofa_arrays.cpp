#include "sofa/sofa_arrays.hpp"

#include "codecs/left_out.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::uint64_t max_sofa_bytes = std::uint64_t{2} << 30;
/// Whether the file is whole, and starts as only HDF5 1.10 and later write it.
bool has_new_superblock(ByteView file) {
  constexpr std::size_t version_offset = 8;
  constexpr std::size_t end_address_offset = 28;
  if (file.size() < end_address_offset + 8 || file[version_offset] < 3) return false;
  return ByteReader(file.subspan(end_address_offset), Endian::little, "its header").u64() <=
         file.size();
}

}  // namespace

void check_sofa(ByteSource& source) {
  if (!source.size()) fail("is not a plain file; save the HRTF set as one");
  const Bytes magic = source.read_up_to(0, 4);
  if (as_text(magic) != "\211HDF")
    fail("is not a SOFA file; give --hrtf a SimpleFreeFieldHRIR .sofa file");
  if (source.size() > max_sofa_bytes)
    fail("is over {} GB, which is the limit; use fewer directions or shorter responses",
         max_sofa_bytes >> 30);
}

/// netCDF comes first, since libmysofa misreads some valid files.
SofaArrays read_sofa_arrays(ByteSource& source) {
  check_sofa(source);
  const Bytes file = source.read_up_to(0, max_sofa_bytes);
  try {
    return read_with_netcdf(file);
  } catch (const LibraryLeftOut&) {
    if (auto arrays = read_with_libmysofa(file)) return std::move(*arrays);
    throw;
  } catch (const UnreadableHdf5&) {
    // libmysofa is the more forgiving of a file that strays from netCDF's rules.
    if (auto arrays = read_with_libmysofa(file)) return std::move(*arrays);
    if (!has_new_superblock(file)) throw;
  }
  fail(
      "is in a newer version of the HDF5 file format than this system's HDF5 library reads; save "
      "it for HDF5 1.8, as `h5repack --high=1` does, or update that library");
}

}  // namespace periphon::codecs
