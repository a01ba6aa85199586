find_package(Boost 1.74 REQUIRED COMPONENTS filesystem unit_test_framework)
# Imported targets are seen only below the folder that found them, and the fuzz targets link it.
find_package(CAF 0.17.6 EXACT REQUIRED)

add_library(onetrip_test_support STATIC
  support/background.cpp
  support/loopback.cpp
  support/program.cpp
  support/scripted_network.cpp)
onetrip_configure(onetrip_test_support)
onetrip_unite_folders(onetrip_test_support)
target_compile_definitions(onetrip_test_support
  PUBLIC BOOST_TEST_DYN_LINK
         ONETRIP_PROGRAM_FOLDER="${PROJECT_BINARY_DIR}"
         ONETRIP_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
  PRIVATE ONETRIP_PROBE_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/app/report/probe.js")
target_link_libraries(onetrip_test_support
  PUBLIC onetrip_app Boost::unit_test_framework
  PRIVATE Boost::filesystem)

function(onetrip_add_tests target)
  add_executable(${target} main.cpp ${ARGN})
  onetrip_configure(${target})
  onetrip_unite_folders(${target})
  target_link_libraries(${target} PRIVATE onetrip_test_support)
  # A file's suite is named after its path. If it is not, its test fails, so none is forgotten.
  foreach(file IN LISTS ARGN)
    string(REGEX REPLACE "_test\\.cpp$" "" name "${file}")
    string(REPLACE "/" "_" suite "${name}")
    add_test(NAME "${name}" COMMAND ${target} --run_test=${suite})
  endforeach()
endfunction()

# It replaces the allocator, as AddressSanitizer does.
set(memory_test actors/process/memory_test.cpp)
onetrip_add_tests(onetrip_memory_tests ${memory_test})
set_tests_properties(actors/process/memory PROPERTIES LABELS release_only)

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_test.cpp)
list(REMOVE_ITEM test_files ${memory_test})
onetrip_add_tests(onetrip_tests ${test_files})
find_library(ONETRIP_HIREDIS hiredis REQUIRED)
target_link_libraries(onetrip_tests PRIVATE "${ONETRIP_HIREDIS}")

add_subdirectory(fuzz)
if(ONETRIP_INSTALL)
  add_subdirectory(packaging)
endif()
# Under a sanitizer no node's memory is flat.
if(NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  add_subdirectory(soak)
endif()

# The README's first cpp block, built as a user would build it.
set(readme "${PROJECT_SOURCE_DIR}/README.md")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${readme}")
file(READ "${readme}" readme_text)
if(NOT readme_text MATCHES "```cpp\n([^`]*)```")
  message(FATAL_ERROR "README.md has no cpp block")
endif()
set(readme_example "${CMAKE_MATCH_1}")
file(CONFIGURE OUTPUT readme_example.cpp CONTENT "@readme_example@" @ONLY)
add_executable(readme_example "${CMAKE_CURRENT_BINARY_DIR}/readme_example.cpp")
target_link_libraries(readme_example PRIVATE onetrip::onetrip)
add_test(NAME readme_example
  COMMAND sh -c "output=$(\"$0\") && test \"$output\" = hello" $<TARGET_FILE:readme_example>)
