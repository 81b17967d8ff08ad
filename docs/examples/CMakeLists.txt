# Takes flexls from the system, or with -DFLEXLS_GIT=URL builds it from source.
cmake_minimum_required(VERSION 3.18)
project(daemon C)

if(FLEXLS_GIT)
  enable_language(CXX)
  # With Abseil as a subproject, add it here, built as position-independent code.
  include(FetchContent)
  FetchContent_Declare(flexls GIT_REPOSITORY ${FLEXLS_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(flexls)
  add_executable(originator originator.cc)
  target_link_libraries(originator PRIVATE flexls::flexls)
else()
  find_package(flexls 1.1 REQUIRED)
endif()

add_executable(daemon daemon.c)
target_link_libraries(daemon PRIVATE flexls::c)

if(TARGET flexls::feed)
  add_executable(feeder feeder.c)
  target_link_libraries(feeder PRIVATE flexls::feed)
endif()
