cmake_minimum_required(VERSION 3.25)
project(onetrip VERSION 0.2.0 LANGUAGES CXX
  DESCRIPTION "Atomic read/write register that survives any minority of crashes")

option(ONETRIP_BUILD_PROGRAMS "Build the command-line programs" ${PROJECT_IS_TOP_LEVEL})
option(ONETRIP_BUILD_TESTS "Build the tests, which need the programs" ${ONETRIP_BUILD_PROGRAMS})
option(ONETRIP_INSTALL "Install what is built" ${PROJECT_IS_TOP_LEVEL})
option(ONETRIP_MIMALLOC "Let the programs, never the library, allocate with mimalloc" ON)
option(ONETRIP_FUZZ "Link the fuzz targets with libFuzzer, which needs Clang" OFF)
set(ONETRIP_FIRST_TYPE_ID 7400 CACHE STRING "With CAF 1.x, the first of the 200 type ids that we take")

# First, since a parent project's modules of the same names may define other targets.
list(PREPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(OnetripTargets)
find_package(CAF REQUIRED)

add_subdirectory(actors)
if(ONETRIP_BUILD_PROGRAMS)
  add_subdirectory(app)
  add_subdirectory(bench)
endif()
if(ONETRIP_INSTALL)
  add_subdirectory(packaging)
endif()
if(ONETRIP_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
