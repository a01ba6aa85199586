# Arguments: a test's name, its script, and the script's arguments after the build folder.
function(onetrip_add_packaging_test name script)
  add_test(NAME packaging/${name}
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/${script}" "${PROJECT_BINARY_DIR}" ${ARGN})
  set_tests_properties(packaging/${name} PROPERTIES LABELS release_only SKIP_RETURN_CODE 77)
endfunction()

# For the sake of time, only `./dev package --check` builds by FetchContent, or tries Clang.
onetrip_add_packaging_test(install outside.sh install)
onetrip_add_packaging_test(deb outside.sh deb)
onetrip_add_packaging_test(subproject subproject.sh)
onetrip_add_packaging_test(headers headers.sh "${CMAKE_CXX_COMPILER}")
onetrip_add_packaging_test(manual manual.sh)
onetrip_add_packaging_test(alerts alerts.sh)
onetrip_add_packaging_test(completion completion.sh)
onetrip_add_packaging_test(unit unit.sh)
