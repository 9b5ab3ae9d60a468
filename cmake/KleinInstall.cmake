# What an installation holds besides libraries and programs. The folders are fixed, and are not those of GNUInstallDirs,
# because each part finds the others by relative paths.
include(CMakePackageConfigHelpers)

install(DIRECTORY sdk/include/klein host/include/klein DESTINATION include)
install(FILES configs/klein.ini DESTINATION share/klein)
install(DIRECTORY configs/examples DESTINATION share/klein)
install(DIRECTORY host/example/ DESTINATION share/klein/embedding)
install(FILES README.md LICENSE DESTINATION share/doc/klein)
install(DIRECTORY docs DESTINATION share/doc/klein)
install(FILES packaging/klein.1 DESTINATION share/man/man1)
install(FILES packaging/klein.bash DESTINATION share/bash-completion/completions RENAME klein)
foreach(name klein klein-host)
    configure_file(packaging/${name}.pc.in packaging/${name}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/packaging/${name}.pc DESTINATION lib/pkgconfig)
endforeach()

# The CMake package, for the installation and for the build tree.
set(package lib/cmake/Klein)
write_basic_package_version_file(${package}/KleinConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
foreach(file KleinConfig.cmake KleinPlugin.cmake)
    configure_file(cmake/${file} ${package}/${file} COPYONLY)
    install(FILES cmake/${file} DESTINATION ${package})
endforeach()
install(FILES ${PROJECT_BINARY_DIR}/${package}/KleinConfigVersion.cmake DESTINATION ${package})
install(EXPORT Klein NAMESPACE Klein:: FILE KleinExports.cmake DESTINATION ${package})
export(EXPORT Klein NAMESPACE Klein:: FILE ${PROJECT_BINARY_DIR}/${package}/KleinExports.cmake)

# `cpack` makes a Debian package, whose dependencies are read from the binaries.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME klein)
set(CPACK_PACKAGE_CONTACT "The Klein contributors" CACHE STRING "The maintainer that the Debian package names")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "solver of performance and dependability models")
set(CPACK_PACKAGE_DESCRIPTION "Klein composes and solves stochastic activity networks, Petri nets, PEPA,
Markov chains and fault trees. It comes with the SDK for writing plugins.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, gcc, libc6-dev, make, pkg-config")

# The runner `mpi` is in a second package, so that the first does not need MPI.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_NAME klein)
set(CPACK_DEBIAN_MPI_DESCRIPTION "The runner that spreads Klein's experiments and simulations over MPI ranks.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "klein (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_MPI_PACKAGE_SUGGESTS mpi-default-bin)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR}/lib)
include(CPack)
