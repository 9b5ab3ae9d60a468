# What find_package(Klein) gives: the libraries Klein::sdk, Klein::host and Klein::xml (if libxml2 was found), the
# program Klein::klein, and the function klein_add_plugin.
include(${CMAKE_CURRENT_LIST_DIR}/KleinExports.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/KleinPlugin.cmake)
