klein_add_tool(new-plugin SOURCES main.c scaffold.c LIBRARIES Klein::host)

# The templates lie in the build tree as they do in an installation.
set(templates ${PROJECT_SOURCE_DIR}/sdk/templates)
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${templates} ${templates}/*)
file(REMOVE_RECURSE ${PROJECT_BINARY_DIR}/share/klein/templates)
foreach(file IN LISTS files)
    configure_file(${templates}/${file} ${PROJECT_BINARY_DIR}/share/klein/templates/${file} COPYONLY)
endforeach()
install(DIRECTORY ${templates} DESTINATION share/klein)
