# Runs while installing, when the prefix is known. install.cmake sets bin_dir and nbdkit_dir.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
get_filename_component(bin_dir "${bin_dir}" ABSOLUTE BASE_DIR "${prefix}")
# Under /usr it goes among nbdkit's own plugins, where "nbdkit headroom" finds it.
if(prefix STREQUAL "/usr" AND nbdkit_dir)
  set(plugin_dir "${nbdkit_dir}")
else()
  get_filename_component(plugin_dir lib ABSOLUTE BASE_DIR "${prefix}")
endif()

# Macros, since file(INSTALL) adds to the manifest only in its own scope.
macro(install_plugin plugin strip)
  file(INSTALL "${plugin}" DESTINATION "${plugin_dir}")
  if(CMAKE_INSTALL_DO_STRIP)
    execute_process(COMMAND "${strip}" --strip-unneeded "$ENV{DESTDIR}${plugin_dir}/nbdkit-headroom-plugin.so"
                    COMMAND_ERROR_IS_FATAL ANY)
  endif()
endmacro()

# Makes a unit name `folder` wherever it names `usual`, with systemd's quoting.
function(move_paths variable usual folder)
  string(REPLACE "%" "%%" folder "${folder}")
  if(folder MATCHES "[ ']")
    set(quote "\"")
  endif()
  string(REGEX REPLACE "${usual}(/[^ \n]+)" "${quote}@FOLDER@\\1${quote}" text "${${variable}}")
  string(REPLACE "@FOLDER@" "${folder}" text "${text}")
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

macro(install_unit source)
  get_filename_component(unit "${source}" NAME)
  get_filename_component(unit_dir lib/systemd/system ABSOLUTE BASE_DIR "${prefix}")
  file(READ "${source}" unit_text)
  move_paths(unit_text /usr/local/lib "${plugin_dir}")
  move_paths(unit_text /usr/local/bin "${bin_dir}")
  file(INSTALL "${source}" DESTINATION "${unit_dir}")
  file(WRITE "$ENV{DESTDIR}${unit_dir}/${unit}" "${unit_text}")
endmacro()
