# The Debian packages, which `scripts/package` builds. dpkg-shlibdeps adds the libraries.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PRE_BUILD_SCRIPTS ${packaging}/debian/stage.cmake)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION admin)
set(CPACK_DEBIAN_PACKAGE_SOURCE headroom)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
# Debian requires an address, and the project has none. scripts/package gives the builder's own.
set(CPACK_PACKAGE_CONTACT "Local build <local-build@headroom.invalid>")

set(about "Headroom tells whoever runs shared storage what to throttle, move or buy,\nand when.")

# debian_package(COMPONENT NAME SUMMARY DESCRIPTION [FIELD VALUE]...)
macro(debian_package component name summary description)
  string(TOUPPER CPACK_DEBIAN_${component} key)
  set(${key}_PACKAGE_NAME ${name})
  set(${key}_DESCRIPTION "storage resource manager (${summary})\n${about}\n\n${description}")
  set(fields "${ARGN}")
  while(fields)
    list(POP_FRONT fields field value)
    set(${key}_PACKAGE_${field} "${value}")
  endwhile()
endmacro()

# The maintainer scripts of a package with a service. The last two say when they start it.
function(debian_service component unit starts_at_install restarts_at_upgrade)
  set(package headroom-${component})
  foreach(script postinst prerm postrm)
    set(path ${PROJECT_BINARY_DIR}/debian/${package}/${script})
    configure_file(${packaging}/debian/${script} ${path} @ONLY)
    list(APPEND scripts ${path})
  endforeach()
  string(TOUPPER CPACK_DEBIAN_${component} key)
  set(${key}_PACKAGE_CONTROL_EXTRA ${scripts} PARENT_SCOPE)
endfunction()

set(sysusers "systemd | systemd-standalone-sysusers | systemd-sysusers")
# Naming the version keeps apt from removing the one that made the private cluster.
string(REGEX MATCH "^[0-9]+" postgresql_version "${PQ_VERSION}")

debian_package(cli headroom "command line"
  "This is the command line. It plans from files alone, or asks a server."
  RECOMMENDS headroom-doc SUGGESTS "bash-completion, fio, headroom-server, sysstat")
debian_package(server headroom-server "server"
  "This is headroomd, which keeps a site, its samples and its plans in a\nprivate PostgreSQL, and directs the agents."
  DEPENDS "postgresql-${postgresql_version} | postgresql, ${sysusers}" RECOMMENDS headroom)
debian_package(agent headroom-agent "agent for each host"
  "This is the agent, which measures a host's I/O, and sets limits and moves\ndisks for the server. It needs no database and no solver."
  SUGGESTS "headroom-doc, headroom-gate, libvirt0")
debian_package(gate headroom-gate "I/O scheduler for nbdkit"
  "This is the gate, a plugin of nbdkit that reserves disk time, measures every\nrequest, and moves volumes live."
  DEPENDS "nbdkit, ${sysusers}" RECOMMENDS headroom-agent SUGGESTS headroom-doc)
debian_package(doc headroom-doc "manual"
  "This is the manual, with example sites, a hook, and rules for Prometheus."
  ARCHITECTURE all SECTION doc SHLIBDEPS OFF)

# The agent and the gate have no settings until someone writes them, and a gate's restart stops its
# volumes.
debian_service(server headroomd.service true true)
debian_service(agent headroom-agent.service false true)
debian_service(gate headroom-gate.service false false)
list(APPEND CPACK_DEBIAN_SERVER_PACKAGE_CONTROL_EXTRA ${packaging}/debian/conffiles)

include(CPack)
