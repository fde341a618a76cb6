# CPack runs this once each package's files are in a folder of their own.
foreach(component ${CPACK_COMPONENTS_ALL})
  string(TOUPPER CPACK_DEBIAN_${component}_PACKAGE_NAME name)
  execute_process(COMMAND ${CMAKE_CURRENT_LIST_DIR}/stage "${CPACK_TEMPORARY_DIRECTORY}/${component}"
                          ${${name}} ${CPACK_PACKAGE_VERSION} "${CPACK_PACKAGE_CONTACT}"
                  COMMAND_ERROR_IS_FATAL ANY)
endforeach()
