find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS filesystem)
find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(spdlog 1.10 REQUIRED)

# All but the commands, for the programs and the tests to share.
add_library(onetrip_app STATIC
  cli/cluster_flags.cpp
  cli/experiment_flags.cpp
  cli/experiment_output.cpp
  cli/output_file.cpp
  cli/program.cpp
  cli/progress.cpp
  cli/values.cpp
  cluster/child.cpp
  cluster/new_cluster.cpp
  cluster/register_line.cpp
  cluster/service.cpp
  experiment/focus.cpp
  experiment/read_classes.cpp
  experiment/recorded_history.cpp
  experiment/spelling.cpp
  experiment/summary.cpp
  explore/explorer.cpp
  explore/history_cache.cpp
  explore/model.cpp
  explore/step_cache.cpp
  explore/transcript.cpp
  report/claims_report.cpp
  report/cluster_report.cpp
  report/exploration_report.cpp
  report/history_diagram.cpp
  report/page.cpp
  report/run_diagram.cpp
  report/summary_json.cpp
  report/summary_text.cpp
  report/table.cpp
  report/verdict_report.cpp
  sim/claim_list.cpp
  sim/claims.cpp
  sim/cluster_clients.cpp
  sim/cluster_log.cpp
  sim/cluster_network.cpp
  sim/cluster_simulator.cpp
  sim/measures.cpp
  sim/schedule.cpp
  sim/seeds.cpp
  sim/simulator.cpp
  text/durations.cpp
  text/line_reader.cpp
  text/quoting.cpp)
onetrip_configure(onetrip_app)
target_compile_definitions(onetrip_app PRIVATE ONETRIP_VERSION="${PROJECT_VERSION}")
target_link_libraries(onetrip_app
  PUBLIC onetrip::onetrip fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE Boost::filesystem CLI11::CLI11 OpenSSL::Crypto spdlog::spdlog)

add_subdirectory(history)
add_subdirectory(http)
add_subdirectory(port)
add_subdirectory(redis)
onetrip_unite_folders(onetrip_app)

include(EmbedPage)
onetrip_embed_page(onetrip_app diagram dom.js drawing.js diagram.js)
onetrip_embed_page(onetrip_app plots dom.js plots.js)

add_executable(onetrip_program
  cli/accept_loss.cpp
  cli/check.cpp
  cli/claims.cpp
  cli/explore.cpp
  cli/import.cpp
  cli/init.cpp
  cli/list.cpp
  cli/main.cpp
  cli/node.cpp
  cli/node_ports.cpp
  cli/read.cpp
  cli/run.cpp
  cli/sim.cpp
  cli/sim_cluster.cpp
  cli/status.cpp
  cli/up.cpp
  cli/watch.cpp
  cli/worker.cpp
  cli/write.cpp)
onetrip_configure_program(onetrip_program onetrip)
