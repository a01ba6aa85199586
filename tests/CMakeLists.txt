find_package(Boost 1.74 REQUIRED COMPONENTS filesystem unit_test_framework)
# Imported targets are seen only below the folder that found them, and the fuzz targets link it.
find_package(CAF 0.17.6 EXACT REQUIRED)

add_library(onetrip_test_support STATIC
  support/background.cpp
  support/loopback.cpp
  support/main.cpp
  support/program.cpp
  support/scripted_network.cpp)
onetrip_configure(onetrip_test_support)
target_compile_definitions(onetrip_test_support
  PUBLIC BOOST_TEST_DYN_LINK
  PRIVATE ONETRIP_PROGRAM_FOLDER="${PROJECT_BINARY_DIR}"
          ONETRIP_PROBE_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/app/report/probe.js")
target_link_libraries(onetrip_test_support
  PUBLIC onetrip_app Boost::unit_test_framework
  PRIVATE Boost::filesystem)

# Each *_test.cpp is a program and a CTest test of its own, so none can be forgotten.
file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_test.cpp)
foreach(file IN LISTS test_files)
  string(REGEX REPLACE "_test\\.cpp$" "" name "${file}")
  string(REPLACE "/" "_" target "test_${name}")
  add_executable(${target} "${file}")
  onetrip_configure(${target})
  target_link_libraries(${target} PRIVATE onetrip_test_support)
  add_test(NAME "${name}" COMMAND ${target})
endforeach()

add_subdirectory(app/redis)
add_subdirectory(fuzz)

# It replaces the allocator, as AddressSanitizer does.
set_tests_properties(actors/process/memory PROPERTIES LABELS release_only)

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
