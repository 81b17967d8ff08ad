# Defines flexls::c, the shared library with the C API, and flexls::feed, the
# feed client, if that is installed.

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
unset(_flexls_libdir)
