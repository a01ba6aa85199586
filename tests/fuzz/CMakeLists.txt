# Each file is a libFuzzer target. A line "// Sources: a.cpp b.cpp" in it names what it tests, so
# that the instrumented build is small. Other builds only compile it, which keeps it from rotting.
find_package(CAF REQUIRED) # an imported target is known only in the folder that found it
file(GLOB fuzz_files CONFIGURE_DEPENDS *.cpp)
foreach(file IN LISTS fuzz_files)
  cmake_path(GET file STEM name)
  if(ONETRIP_FUZZ)
    file(STRINGS "${file}" sources REGEX "^// Sources: ")
    string(REGEX MATCHALL "[a-z0-9_/]+\\.cpp" sources "${sources}")
    list(TRANSFORM sources PREPEND "${PROJECT_SOURCE_DIR}/")
    add_executable(fuzz_${name} "${file}" ${sources})
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT "${file}")
  endif()
  onetrip_configure(fuzz_${name})
  target_include_directories(fuzz_${name} PRIVATE "${PROJECT_SOURCE_DIR}/actors/include")
  target_link_libraries(fuzz_${name} PRIVATE CAF::core fmt)
endforeach()
