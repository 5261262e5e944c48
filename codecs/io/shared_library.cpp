#include "codecs/shared_library.hpp"

#include "codecs/errors.hpp"
#include "codecs/paths.hpp"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace periphon::codecs {

SharedLibrary::SharedLibrary(const std::string& name, int major_version,
                             const std::string& folder) {
#ifdef _WIN32
  file_name_ = fmt::format("{}-{}.dll", name, major_version);
  const std::filesystem::path beside = path_from_utf8(folder).parent_path() / "bin";
  for (const std::string& file : {file_name_, "lib" + file_name_, name + ".dll"}) {
    const std::filesystem::path bare = path_from_utf8(file);
    was_loaded_ = GetModuleHandleW(bare.c_str()) != nullptr;
    // Never from the current folder, where a download could have put one.
    handle_ = LoadLibraryExW(bare.c_str(), nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    if (handle_ == nullptr && beside.is_absolute())
      handle_ = LoadLibraryExW((beside / bare).make_preferred().c_str(), nullptr,
                               LOAD_WITH_ALTERED_SEARCH_PATH);
    if (handle_ != nullptr) break;
  }
#else
#ifdef __APPLE__
  file_name_ = fmt::format("lib{}.{}.dylib", name, major_version);
#else
  file_name_ = fmt::format("lib{}.so.{}", name, major_version);
#endif
  constexpr int flags = RTLD_LAZY | RTLD_LOCAL;
  handle_ = dlopen(file_name_.c_str(), flags | RTLD_NOLOAD);
  was_loaded_ = handle_ != nullptr;
  if (!was_loaded_) handle_ = dlopen(file_name_.c_str(), flags);
  if (handle_ == nullptr && !folder.empty())
    handle_ = dlopen((folder + "/" + file_name_).c_str(), flags);
#endif
  if (handle_ == nullptr)
    fail("it needs {}, which cannot be loaded; install that library", file_name_);
}

void* SharedLibrary::address_of(const char* symbol) const {
#ifdef _WIN32
  void* address = reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(handle_), symbol));
#else
  void* address = dlsym(handle_, symbol);
#endif
  if (address == nullptr) fail("{} lacks {}; install that library again", file_name_, symbol);
  return address;
}

}  // namespace periphon::codecs
