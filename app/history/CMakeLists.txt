target_sources(onetrip_app PRIVATE
  checker.cpp
  event.cpp
  json_event.cpp
  reader.cpp
  zones.cpp)
