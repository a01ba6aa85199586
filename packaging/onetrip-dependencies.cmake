# The library is static, so its users link all that it links.
include(CMakeFindDependencyMacro)
find_dependency(CAF 0.17.6 EXACT)
find_dependency(OpenSSL 3)
find_dependency(SQLite3 3.35)
find_dependency(xxHash)
find_dependency(tomlplusplus 3.3)
