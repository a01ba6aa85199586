set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "${PROJECT_NAME}")
set(CPACK_PACKAGE_DESCRIPTION [[
A replicated register with no leader, which reads in one round trip. This
package has the onetrip program, a systemd unit for a node of a cluster, and
the static C++20 library with its headers and CMake package.]])
set(CPACK_STRIP_FILES ON)
# All is in one component. To name it spares install_manifest.txt, which may be root's.
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};${PROJECT_NAME};Unspecified;/")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
# dpkg-shlibdeps finds what the program needs. A static library cannot say, so its needs are here.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
  "libcaf-dev (>= 0.17.6)"
  "libcaf-dev (<< 0.17.7)"
  "libsqlite3-dev (>= 3.35)"
  "libssl-dev (>= 3)"
  "libtomlplusplus-dev (>= 3.3)"
  libxxhash-dev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, cmake, g++")

set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND "${CMAKE_CURRENT_LIST_DIR}/debian/")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

include(CPack)
