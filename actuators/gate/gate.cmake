# The gate and the test disk, as plugins of nbdkit. Each is its library and a plugin.c.
set_target_properties(common PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(common PRIVATE -fno-semantic-interposition)

function(nbdkit_plugin name library folder)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.c)
  list(FILTER sources EXCLUDE REGEX "/plugin\\.c$")
  add_library(${library} STATIC ${sources})
  set_target_properties(${library} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_link_libraries(${library} PUBLIC common ${ARGN})

  add_library(nbdkit-${name}-plugin MODULE ${PROJECT_SOURCE_DIR}/${folder}/plugin.c)
  set_target_properties(nbdkit-${name}-plugin PROPERTIES PREFIX "")
  target_include_directories(nbdkit-${name}-plugin SYSTEM PRIVATE ${NBDKIT_INCLUDE_DIRS})
  target_link_libraries(nbdkit-${name}-plugin PRIVATE ${library})
  # It exports only its entry point, and loads no library that it does not use.
  target_link_options(nbdkit-${name}-plugin PRIVATE LINKER:--exclude-libs,ALL,--as-needed,-z,nodelete)
endfunction()

nbdkit_plugin(headroom gate actuators/gate PkgConfig::NBD)
nbdkit_plugin(testdisk testdisk tests/disk)
add_custom_target(plugins DEPENDS nbdkit-headroom-plugin nbdkit-testdisk-plugin)
