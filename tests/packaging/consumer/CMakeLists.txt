# A user's project. It fetches the library if it is given a REPOSITORY, and otherwise finds it.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

set(own_module_path "${CMAKE_MODULE_PATH}")
if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(onetrip GIT_REPOSITORY "${REPOSITORY}" GIT_TAG "${COMMIT}")
  FetchContent_MakeAvailable(onetrip)
else()
  find_package(onetrip 0.1 REQUIRED)
endif()
if(NOT "${CMAKE_MODULE_PATH}" STREQUAL "${own_module_path}")
  message(FATAL_ERROR "onetrip changed the module path to ${CMAKE_MODULE_PATH}")
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE onetrip::onetrip)

# Never built. Its compile command shows the flags of a target that does not use onetrip.
add_library(bystander OBJECT EXCLUDE_FROM_ALL example.cpp)
