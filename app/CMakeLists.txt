find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

# All but the commands, for the programs and the tests to share.
add_library(onetrip_app STATIC
  cli/experiment_flags.cpp
  cli/output_file.cpp
  cli/program.cpp
  cli/values.cpp
  experiment/recorded_history.cpp
  experiment/summary.cpp
  history/checker.cpp
  history/event.cpp
  history/json_event.cpp
  history/reader.cpp
  history/zones.cpp
  report/summary_json.cpp
  report/summary_text.cpp
  report/table.cpp
  report/verdict_report.cpp
  text/durations.cpp
  text/quoting.cpp)
onetrip_configure(onetrip_app)
target_link_libraries(onetrip_app
  PUBLIC onetrip::onetrip fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11)

add_executable(onetrip_program cli/check.cpp cli/main.cpp cli/run.cpp)
onetrip_configure(onetrip_program)
set_target_properties(onetrip_program PROPERTIES
  OUTPUT_NAME onetrip
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(onetrip_program PRIVATE onetrip_app)
