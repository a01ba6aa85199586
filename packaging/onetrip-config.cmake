# What find_package(onetrip) reads. Defines onetrip::onetrip.

# A missing dependency returns from the file that asks for it. That is another file, so that the
# caller gets its module path back either way.
set(_onetrip_module_path "${CMAKE_MODULE_PATH}")
list(PREPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_LIST_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/onetrip-dependencies.cmake")
set(CMAKE_MODULE_PATH "${_onetrip_module_path}")
unset(_onetrip_module_path)

if(onetrip_FOUND OR NOT DEFINED onetrip_FOUND)
  include("${CMAKE_CURRENT_LIST_DIR}/onetrip-targets.cmake")
endif()
