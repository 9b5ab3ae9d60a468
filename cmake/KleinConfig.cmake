# What find_package(Klein) gives: the libraries Klein::sdk, Klein::host and Klein::xml (if libxml2 was found), the
# program Klein::klein, and the function klein_add_plugin.

# Links are resolved, because /lib may lead to /usr/lib where there is no /include.
get_filename_component(_klein_folder "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
include("${_klein_folder}/KleinExports.cmake")
include("${_klein_folder}/KleinPlugin.cmake")
unset(_klein_folder)
