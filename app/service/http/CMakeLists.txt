# Only its text format is used. Its CMake package would also ask for civetweb, curl and zlib.
find_library(ONETRIP_PROMETHEUS_CORE prometheus-cpp-core REQUIRED)
find_path(ONETRIP_PROMETHEUS_HEADERS prometheus/text_serializer.h REQUIRED)

target_sources(onetrip_app PRIVATE
  exchange.cpp
  node_pages.cpp)
target_include_directories(onetrip_app SYSTEM PRIVATE "${ONETRIP_PROMETHEUS_HEADERS}")
target_link_libraries(onetrip_app PRIVATE "${ONETRIP_PROMETHEUS_CORE}")
