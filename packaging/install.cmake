# What `cmake --install` installs. Each component is one Debian package.
include(GNUInstallDirs)
set(packaging ${PROJECT_SOURCE_DIR}/packaging)
set(manuals ${PROJECT_BINARY_DIR}/manual)
string(TIMESTAMP manual_date "%Y-%m-%d" UTC)

file(GLOB manual_sources CONFIGURE_DEPENDS ${packaging}/manual/*.c)
list(FILTER manual_sources EXCLUDE REGEX "/main\\.c$")
add_library(manual STATIC ${manual_sources})
target_link_libraries(manual PUBLIC common)
add_custom_target(manuals ALL)

# A program, with the man pages and completion that its table of commands in `library` gives.
function(install_program program table library component)
  add_executable(manual-${program} ${packaging}/manual/main.c)
  target_compile_definitions(manual-${program} PRIVATE PROGRAM=${table})
  target_link_libraries(manual-${program} PRIVATE manual ${library})
  set_target_properties(manual-${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${manuals}/bin)
  set(folder ${manuals}/${program})
  add_custom_command(OUTPUT ${folder}/completions/${program}
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${folder}
    COMMAND manual-${program} ${packaging}/manual ${folder} ${manual_date}
    DEPENDS manual-${program} ${packaging}/manual/${program}.roff ${packaging}/manual/completion.bash
    VERBATIM)
  add_custom_target(manual-of-${program} DEPENDS ${folder}/completions/${program})
  add_dependencies(manuals manual-of-${program})

  install(TARGETS ${program} COMPONENT ${component})
  install(DIRECTORY ${folder}/man1 TYPE MAN COMPONENT ${component})
  install(DIRECTORY ${folder}/completions DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion
          COMPONENT ${component})
endfunction()

# `cmake --install --prefix` chooses the prefix late, so what depends on it is done then.
function(install_late component call)
  install(CODE "
    set(bin_dir [[${CMAKE_INSTALL_BINDIR}]])
    set(nbdkit_dir [[${nbdkit_dir}]])
    include([[${packaging}/prefix.cmake]])
    ${call}" COMPONENT ${component})
endfunction()

function(install_service unit component)
  install_late(${component} "install_unit([[${packaging}/${unit}.service]])")
  if(EXISTS ${packaging}/headroom-${component}.sysusers)
    install(FILES ${packaging}/headroom-${component}.sysusers DESTINATION lib/sysusers.d
            RENAME headroom-${component}.conf COMPONENT ${component})
  endif()
endfunction()

pkg_get_variable(nbdkit_dir nbdkit plugindir)

install_program(headroom headroom_program cli cli)
install_program(headroomd headroomd_program server server)
install_program(headroom-agent agent_program agent agent)
install_service(headroomd server)
install_service(headroom-agent agent)
install_service(headroom-gate gate)

install_late(gate "install_plugin([[$<TARGET_FILE:nbdkit-headroom-plugin>]] [[${CMAKE_STRIP}]])")
configure_file(${packaging}/manual/nbdkit-headroom-plugin.roff ${manuals}/nbdkit-headroom-plugin.1 @ONLY)
install(FILES ${manuals}/nbdkit-headroom-plugin.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT gate)

# Laid out as in the repository, so that the links between pages hold.
file(GLOB planner_pages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} planner/*/README.md)
foreach(path README.md LICENSE packaging/server.env ${planner_pages})
  get_filename_component(folder ${path} DIRECTORY)
  install(FILES ${path} DESTINATION ${CMAKE_INSTALL_DOCDIR}/${folder} COMPONENT doc)
endforeach()
install(DIRECTORY docs examples TYPE DOC COMPONENT doc PATTERN "*.c" EXCLUDE
        PATTERN "hooks/*" PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                      WORLD_READ WORLD_EXECUTE)
install(DIRECTORY packaging/prometheus DESTINATION ${CMAKE_INSTALL_DOCDIR}/packaging COMPONENT doc OPTIONAL)

include(${packaging}/debian/packages.cmake)
