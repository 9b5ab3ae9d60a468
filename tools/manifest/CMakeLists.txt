klein_add_tool(manifest SOURCES main.c LIBRARIES Klein::sdk ${CMAKE_DL_LIBS})
