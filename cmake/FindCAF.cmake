# Defines CAF::core, and CAF::io if that is there. CAF 1.x has a CMake package, and Debian's 0.17 none.
find_package(Threads REQUIRED)
set(caf_wanted "${CAF_FIND_VERSION}")
if(NOT TARGET CAF::core AND NOT caf_wanted VERSION_EQUAL 0.17.6)
  find_package(CAF 1.1 CONFIG QUIET)
endif()

if(NOT TARGET CAF::core)
  find_path(CAF_INCLUDE_DIR caf/config.hpp)
  foreach(module IN ITEMS core io)
    string(TOUPPER "CAF_${module}_LIBRARY" library)
    find_library(${library} caf_${module})
    if(CAF_INCLUDE_DIR AND ${library})
      add_library(CAF::${module} UNKNOWN IMPORTED)
      set_target_properties(CAF::${module} PROPERTIES
        IMPORTED_LOCATION "${${library}}"
        INTERFACE_INCLUDE_DIRECTORIES "${CAF_INCLUDE_DIR}"
        INTERFACE_LINK_LIBRARIES Threads::Threads)
    endif()
  endforeach()
endif()

# The headers tell the version, however the target came about.
set(caf_folders "")
set(caf_lines "")
if(TARGET CAF::core)
  get_target_property(caf_folders CAF::core INTERFACE_INCLUDE_DIRECTORIES)
endif()
foreach(folder IN LISTS caf_folders)
  string(REGEX REPLACE "^\\$<BUILD_INTERFACE:(.*)>$" "\\1" folder "${folder}")
  foreach(header IN ITEMS "${folder}/caf/config.hpp" "${folder}/caf/detail/build_config.hpp")
    if(EXISTS "${header}")
      file(STRINGS "${header}" lines REGEX "^#define CAF_VERSION(_STR)? ")
      list(APPEND caf_lines ${lines})
    endif()
  endforeach()
endforeach()
if(caf_lines MATCHES "CAF_VERSION_STR \"([0-9.]+)")
  set(CAF_VERSION "${CMAKE_MATCH_1}")
elseif(caf_lines MATCHES "CAF_VERSION ([0-9]+)0([0-9])")
  set(CAF_VERSION "0.${CMAKE_MATCH_1}.${CMAKE_MATCH_2}")
endif()

if(CAF_VERSION VERSION_EQUAL 0.17.6
   OR (CAF_VERSION VERSION_GREATER_EQUAL 1.1 AND CAF_VERSION VERSION_LESS 2))
  set(CAF_SUITABLE_VERSION "${CAF_VERSION}")
endif()
set(caf_hint "onetrip needs CAF 0.17.6, which is libcaf-dev on Debian and Ubuntu, or CAF 1.1 or a later 1.x.")
if(caf_wanted)
  set(caf_hint "This onetrip was built with CAF ${caf_wanted}.")
endif()
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(CAF
  REQUIRED_VARS CAF_SUITABLE_VERSION
  VERSION_VAR CAF_VERSION
  REASON_FAILURE_MESSAGE "${caf_hint}")
