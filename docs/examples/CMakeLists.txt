# Takes flexls from the system, or with -DFLEXLS_GIT=URL builds it from source.
# With -DFLEXLS_GRPC=ON it builds the host of the service too.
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
elseif(FLEXLS_GRPC)
  enable_language(CXX)
  find_package(flexls REQUIRED COMPONENTS service)
else()
  find_package(flexls 1.1 REQUIRED)
endif()

add_executable(daemon daemon.c)
target_link_libraries(daemon PRIVATE flexls::c)

if(TARGET flexls::feed)
  add_executable(feeder feeder.c)
  target_link_libraries(feeder PRIVATE flexls::feed)
endif()

if(TARGET flexls::service)
  add_executable(service service.cc)
  target_link_libraries(service PRIVATE flexls::service)
endif()
