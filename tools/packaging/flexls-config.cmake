# Defines flexls::c, the shared library with the C API, and flexls::feed, the
# feed client, if that is installed. Asking for the component "service" also
# defines flexls::service, for which pkg-config must find gRPC.

# The real path, since /lib is a link to /usr/lib.
get_filename_component(_flexls_libdir "${CMAKE_CURRENT_LIST_DIR}/../.." REALPATH)

function(_flexls_import target library)
  set(location "${_flexls_libdir}/${library}.so.@VERSION@")
  if(TARGET ${target} OR NOT EXISTS "${location}")
    return()
  endif()
  get_filename_component(includedir "${_flexls_libdir}/@LIBDIR_TO_INCLUDEDIR@" ABSOLUTE)
  add_library(${target} SHARED IMPORTED)
  set_target_properties(${target} PROPERTIES
    IMPORTED_LOCATION "${location}"
    IMPORTED_SONAME ${library}.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${includedir}")
endfunction()

_flexls_import(flexls::c libflexls)
_flexls_import(flexls::feed libflexls-feed)

if("service" IN_LIST flexls_FIND_COMPONENTS AND NOT TARGET flexls::service)
  find_package(PkgConfig REQUIRED)
  set(_flexls_path "$ENV{PKG_CONFIG_PATH}")
  set(ENV{PKG_CONFIG_PATH} "${_flexls_libdir}/pkgconfig:${_flexls_path}")
  pkg_check_modules(flexls_service REQUIRED IMPORTED_TARGET flexls-service)
  set(ENV{PKG_CONFIG_PATH} "${_flexls_path}")
  add_library(flexls::service INTERFACE IMPORTED)
  target_link_libraries(flexls::service INTERFACE PkgConfig::flexls_service)
  target_compile_features(flexls::service INTERFACE cxx_std_20)
endif()
unset(_flexls_libdir)
