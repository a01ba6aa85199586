target_sources(onetrip_app PRIVATE
  ../text/line_reader.cpp
  checker.cpp
  event.cpp
  json_event.cpp
  reader.cpp
  zones.cpp)
