# Joins page.html, page.css and some scripts into one template, and compiles it into `target` as
# onetrip::report::<name>_template(). @DATA@ stays, for the program to fill.
function(onetrip_embed_page target name)
  set(folder "${PROJECT_SOURCE_DIR}/app/lab/report/pages")
  set(SCRIPT "\"use strict\";\n")
  foreach(file IN ITEMS page.html page.css ${ARGN})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${folder}/${file}")
  endforeach()
  foreach(file IN LISTS ARGN)
    file(READ "${folder}/${file}" text)
    string(APPEND SCRIPT "${text}")
  endforeach()
  file(READ "${folder}/page.css" STYLE)
  file(READ "${folder}/page.html" page)
  string(REPLACE "@STYLE@" "${STYLE}" page "${page}")
  string(REPLACE "@SCRIPT@" "${SCRIPT}" page "${page}")
  file(CONFIGURE OUTPUT "${name}_template.cpp" @ONLY CONTENT [[
#include "app/lab/report/page.hpp"

std::string_view onetrip::report::@name@_template() {
  return R"onetrip_page(@page@)onetrip_page";
}
]])
  target_sources(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/${name}_template.cpp")
endfunction()
