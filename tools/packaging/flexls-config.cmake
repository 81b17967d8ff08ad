# Defines flexls::c, the shared library with the C API, and flexls::feed, the
# feed client, if that is installed. Asking for the component "service" also
# defines flexls::service, and finds the gRPC that it needs.

# The real path, since /lib is a link to /usr/lib.
get_filename_component(_flexls_libdir "${CMAKE_CURRENT_LIST_DIR}/../.." REALPATH)
get_filename_component(_flexls_includedir "${_flexls_libdir}/@LIBDIR_TO_INCLUDEDIR@" ABSOLUTE)

function(_flexls_import target library)
  set(location "${_flexls_libdir}/${library}.so.@VERSION@")
  if(TARGET ${target} OR NOT EXISTS "${location}")
    return()
  endif()
  add_library(${target} SHARED IMPORTED)
  set_target_properties(${target} PROPERTIES
    IMPORTED_LOCATION "${location}"
    IMPORTED_SONAME ${library}.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${_flexls_includedir}")
endfunction()

function(_flexls_import_service)
  # Older Protobuf has no package of its own.
  find_package(Protobuf CONFIG QUIET)
  find_package(gRPC CONFIG REQUIRED)
  if(NOT TARGET protobuf::libprotobuf)
    find_package(Protobuf REQUIRED)
  endif()
  find_package(absl REQUIRED)
  file(STRINGS "${_flexls_libdir}/pkgconfig/flexls.pc" requires REGEX "^Requires:")
  string(REGEX MATCHALL "absl_[a-z0-9_]+" abseil "${requires}")
  list(TRANSFORM abseil REPLACE "^absl_" "absl::")
  add_library(flexls::service STATIC IMPORTED)
  set_target_properties(flexls::service PROPERTIES
    IMPORTED_LOCATION "${_flexls_libdir}/libflexls-service.a"
    INTERFACE_COMPILE_FEATURES cxx_std_20
    INTERFACE_INCLUDE_DIRECTORIES "${_flexls_includedir}")
  target_link_libraries(flexls::service INTERFACE "${_flexls_libdir}/libflexls.a"
    gRPC::grpc++ protobuf::libprotobuf absl::time ${abseil})
endfunction()

_flexls_import(flexls::c libflexls)
_flexls_import(flexls::feed libflexls-feed)
if("service" IN_LIST flexls_FIND_COMPONENTS AND NOT TARGET flexls::service)
  _flexls_import_service()
endif()
unset(_flexls_libdir)
unset(_flexls_includedir)
