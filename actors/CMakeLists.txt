find_package(CAF 0.17.6 EXACT REQUIRED)

add_library(onetrip STATIC
  client/client.cpp
  client/local_register.cpp
  process/error.cpp
  process/process.cpp
  protocol/abd.cpp
  protocol/algorithms.cpp
  protocol/cumulative.cpp
  protocol/figure1.cpp
  protocol/known_versions.cpp
  supervisor/experiment.cpp
  supervisor/message_trace.cpp
  supervisor/supervisor.cpp
  supervisor/workload.cpp)
add_library(onetrip::onetrip ALIAS onetrip)
onetrip_configure(onetrip)
set_target_properties(onetrip PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(onetrip PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/include")
target_link_libraries(onetrip PUBLIC CAF::core)
