# What an installation holds besides libraries and programs. The folders are fixed, and are not those of GNUInstallDirs,
# because each part finds the others by relative paths.
include(CMakePackageConfigHelpers)

install(DIRECTORY sdk/include/klein host/include/klein DESTINATION include)
install(FILES configs/klein.ini DESTINATION share/klein)

# The CMake package, for the installation and for the build tree.
set(package lib/cmake/Klein)
write_basic_package_version_file(${package}/KleinConfigVersion.cmake COMPATIBILITY SameMinorVersion)
foreach(file KleinConfig.cmake KleinPlugin.cmake)
    configure_file(cmake/${file} ${package}/${file} COPYONLY)
    install(FILES cmake/${file} DESTINATION ${package})
endforeach()
install(FILES ${PROJECT_BINARY_DIR}/${package}/KleinConfigVersion.cmake DESTINATION ${package})
install(EXPORT Klein NAMESPACE Klein:: FILE KleinExports.cmake DESTINATION ${package})
export(EXPORT Klein NAMESPACE Klein:: FILE ${PROJECT_BINARY_DIR}/${package}/KleinExports.cmake)
