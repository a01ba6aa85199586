# Those that need only Debian's packages, whose modules are for Debian's own Python. `./dev apps`
# runs the rest.
foreach(name IN ITEMS redis_py tools)
  add_test(NAME apps/${name} COMMAND /usr/bin/python3 -B -m unittest -v test_${name}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(apps/${name} PROPERTIES
    LABELS release_only ENVIRONMENT "ONETRIP_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
