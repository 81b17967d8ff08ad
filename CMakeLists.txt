# The core and libflexls.so.1, for a router that is not built with Bazel. The
# project's own build is Bazel; docs/embedding.md describes both.
cmake_minimum_required(VERSION 3.18)

file(STRINGS include/flexls/flexls.h version REGEX "^#define FLEXLS_VERSION ")
string(REGEX MATCH "[0-9.]+" VERSION "${version}")
project(flexls VERSION ${VERSION} LANGUAGES CXX)
include(GNUInstallDirs)

# A host that has Abseil as a subproject has defined its targets already.
if(NOT TARGET absl::status)
  find_package(absl REQUIRED)
endif()
file(STRINGS tools/packaging/flexls.pc requires REGEX "^Requires:")
string(REGEX MATCHALL "absl_[a-z0-9_]+" abseil "${requires}")
list(TRANSFORM abseil REPLACE "^absl_" "absl::")

# As in Bazel, the files of each folder are compiled as one.
function(flexls_library name type folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  foreach(source IN LISTS sources)
    get_filename_component(group ${source} DIRECTORY)
    get_filename_component(group ${group} NAME)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  add_library(${name} ${type} ${sources})
  set_target_properties(${name} PROPERTIES OUTPUT_NAME flexls
    POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_include_directories(${name} PUBLIC include PRIVATE .)
  target_compile_options(${name} PRIVATE -fno-semantic-interposition)
endfunction()

flexls_library(flexls STATIC src/core)
add_library(flexls::flexls ALIAS flexls)
target_compile_features(flexls PUBLIC cxx_std_20)
# The tables let std::bad_alloc reach the C API; 32-bit ARM has none by default.
target_compile_options(flexls PRIVATE -fno-exceptions -funwind-tables)
target_link_libraries(flexls PUBLIC ${abseil})

flexls_library(flexls_c SHARED src/c)
add_library(flexls::c ALIAS flexls_c)
set_target_properties(flexls_c PROPERTIES VERSION ${VERSION} SOVERSION 1)
target_compile_options(flexls_c PRIVATE -fexceptions)
target_link_libraries(flexls_c PRIVATE flexls)
target_link_options(flexls_c PRIVATE -Wl,--as-needed
  -Wl,--version-script=${PROJECT_SOURCE_DIR}/src/c/exports.lds)

# The linker's name is libflexls-c.so, since -lflexls means the C++ archive.
set(staged ${PROJECT_BINARY_DIR}/staged)
file(RELATIVE_PATH LIBDIR_TO_INCLUDEDIR
  ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(path pkgconfig/flexls.pc pkgconfig/flexls-c.pc
    cmake/flexls/flexls-config.cmake cmake/flexls/flexls-config-version.cmake)
  get_filename_component(name ${path} NAME)
  configure_file(tools/packaging/${name} ${staged}/${path} @ONLY)
endforeach()
file(CREATE_LINK libflexls.so.1 ${staged}/libflexls-c.so SYMBOLIC)
install(DIRECTORY ${staged}/ TYPE LIB)
install(TARGETS flexls flexls_c LIBRARY NAMELINK_SKIP)
# These two headers belong to the libraries that need gRPC.
install(DIRECTORY include/flexls TYPE INCLUDE
  PATTERN feed.h EXCLUDE PATTERN service.h EXCLUDE)
