# The libraries, for a router that is not built with Bazel. The project's own
# build is Bazel; docs/embedding.md describes both.
cmake_minimum_required(VERSION 3.18)

file(STRINGS include/flexls/flexls.h version REGEX "^#define FLEXLS_VERSION ")
string(REGEX MATCH "[0-9.]+" VERSION "${version}")
project(flexls VERSION ${VERSION} LANGUAGES CXX)
include(GNUInstallDirs)

option(FLEXLS_GRPC "Also build the service and the feed client, which need gRPC" OFF)

# A host that has Abseil as a subproject has defined its targets already.
if(NOT TARGET absl::status)
  find_package(absl REQUIRED)
endif()
file(STRINGS tools/packaging/flexls.pc requires REGEX "^Requires:")
string(REGEX MATCHALL "absl_[a-z0-9_]+" abseil "${requires}")
list(TRANSFORM abseil REPLACE "^absl_" "absl::")

# flexls_library(NAME TYPE FILE_PATTERN...). As in Bazel, the files of each
# folder are compiled as one.
function(flexls_library name type)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  foreach(source IN LISTS sources)
    get_filename_component(group ${source} DIRECTORY)
    get_filename_component(group ${group} NAME)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  add_library(${name} ${type} ${sources})
  set_target_properties(${name} PROPERTIES
    POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_include_directories(${name} PUBLIC include PRIVATE .)
  target_compile_options(${name} PRIVATE -fno-semantic-interposition)
endfunction()

# The same for a shared library that exports flexls_* alone.
function(flexls_c_library name file)
  flexls_library(${name} SHARED ${ARGN})
  set_target_properties(${name} PROPERTIES
    OUTPUT_NAME ${file} VERSION ${VERSION} SOVERSION 1)
  target_compile_options(${name} PRIVATE -fexceptions)
  target_link_options(${name} PRIVATE -Wl,--as-needed
    -Wl,--version-script=${PROJECT_SOURCE_DIR}/src/c/exports.lds)
endfunction()

set(staged ${PROJECT_BINARY_DIR}/staged)
file(RELATIVE_PATH LIBDIR_TO_INCLUDEDIR
  ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
function(flexls_stage folder)
  foreach(name IN LISTS ARGN)
    configure_file(tools/packaging/${name} ${staged}/${folder}/${name} @ONLY)
  endforeach()
endfunction()

flexls_library(flexls STATIC src/core/*/*.cc)
add_library(flexls::flexls ALIAS flexls)
target_compile_features(flexls PUBLIC cxx_std_20)
# The tables let std::bad_alloc reach the C API; 32-bit ARM has none by default.
target_compile_options(flexls PRIVATE -fno-exceptions -funwind-tables)
target_link_libraries(flexls PUBLIC ${abseil})

flexls_c_library(flexls_c flexls src/c/*.cc)
add_library(flexls::c ALIAS flexls_c)
target_link_libraries(flexls_c PRIVATE flexls)

flexls_stage(pkgconfig flexls.pc flexls-c.pc)
flexls_stage(cmake/flexls flexls-config.cmake flexls-config-version.cmake)
# The linker's name is libflexls-c.so, since -lflexls means the C++ archive.
file(CREATE_LINK libflexls.so.1 ${staged}/libflexls-c.so SYMBOLIC)
install(DIRECTORY ${staged}/ TYPE LIB)
install(TARGETS flexls flexls_c LIBRARY NAMELINK_SKIP)
install(DIRECTORY include/flexls TYPE INCLUDE
  PATTERN feed.h EXCLUDE PATTERN service.h EXCLUDE)

if(NOT FLEXLS_GRPC)
  return()
endif()

if(NOT TARGET gRPC::grpc++)
  enable_language(C)  # Finding gRPC's dependencies compiles C.
  # Older Protobuf has no package of its own.
  find_package(Protobuf CONFIG QUIET)
  find_package(gRPC CONFIG REQUIRED)
endif()
if(NOT TARGET protobuf::libprotobuf)
  find_package(Protobuf REQUIRED)
endif()
find_package(OpenSSL REQUIRED)
# Not the packages' targets, which in a cross build cannot run on this machine.
find_program(FLEXLS_PROTOC protoc REQUIRED)
find_program(FLEXLS_GRPC_PLUGIN grpc_cpp_plugin REQUIRED)

set(generated ${PROJECT_BINARY_DIR}/generated)
file(GLOB protos CONFIGURE_DEPENDS proto/flexls/v1/*.proto)
set(stems admin admin.grpc feed recording service service.grpc)
list(TRANSFORM stems PREPEND ${generated}/flexls/v1/)
list(TRANSFORM stems APPEND .pb.cc OUTPUT_VARIABLE generated_sources)
list(TRANSFORM stems APPEND .pb.h OUTPUT_VARIABLE generated_headers)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT ${generated_sources} ${generated_headers}
  COMMAND ${FLEXLS_PROTOC} -I${PROJECT_SOURCE_DIR}/proto --cpp_out=${generated}
    --grpc_out=${generated} --plugin=protoc-gen-grpc=${FLEXLS_GRPC_PLUGIN} ${protos}
  DEPENDS ${protos})

flexls_library(flexls_service STATIC src/lsdb/*.cc src/os/*.cc src/service/*.cc
  src/rpc/address.cc src/rpc/batch_size.cc src/rpc/messages.cc)
add_library(flexls::service ALIAS flexls_service)
set_target_properties(flexls_service PROPERTIES OUTPUT_NAME flexls-service)
target_sources(flexls_service PRIVATE ${generated_sources})
target_include_directories(flexls_service PUBLIC ${generated})
target_link_libraries(flexls_service
  PUBLIC flexls gRPC::grpc++ protobuf::libprotobuf absl::time)

# It takes the parts that both ends share from the service's archive.
flexls_c_library(flexls_feed flexls-feed src/client/*.cc src/feed/*.cc
  src/c/boundary.cc src/rpc/certificates.cc)
add_library(flexls::feed ALIAS flexls_feed)
target_link_libraries(flexls_feed PRIVATE flexls_service OpenSSL::SSL)
# Its threads outlive flexls_feed_free, so dlclose must not unmap it.
target_link_options(flexls_feed PRIVATE -Wl,-z,nodelete)

flexls_stage(pkgconfig flexls-service.pc flexls-feed.pc)
install(TARGETS flexls_service flexls_feed)
install(FILES include/flexls/feed.h include/flexls/service.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/flexls)
install(FILES ${protos} ${generated_headers}
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/flexls/v1)
