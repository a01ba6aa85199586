target_sources(onetrip_app PRIVATE server.cpp)
target_link_libraries(onetrip_app PRIVATE OpenSSL::SSL)
