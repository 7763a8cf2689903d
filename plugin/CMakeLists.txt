# LAMMPS opens cspmwmplugin.so, which checks the host and then opens cspmwm_styles.so beside it.
# Neither links LAMMPS or MPI: the host supplies those symbols.
add_library(cspmwmplugin MODULE load/gate.c)
target_link_libraries(cspmwmplugin PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(cspmwmplugin PRIVATE _GNU_SOURCE HOST_SIZES="${HOST_SIZES}"
                           HOST_MPI="${HOST_MPI}" HOST_CXX11_ABI=${HOST_CXX11_ABI}
                           HOST_VERSION=${HOST_VERSION} HOST_LAST_VERSION=${HOST_LAST_VERSION})

file(GLOB sources CONFIGURE_DEPENDS *.cpp */*.cpp)
add_library(cspmwm_styles MODULE ${sources})
target_include_directories(cspmwm_styles PRIVATE .)
string(TOUPPER "${HOST_SIZES}" sizes)
target_compile_definitions(cspmwm_styles PRIVATE LAMMPS_${sizes} MPICH_SKIP_MPICXX OMPI_SKIP_MPICXX
                           _GLIBCXX_USE_CXX11_ABI=${HOST_CXX11_ABI})
target_include_directories(cspmwm_styles SYSTEM PRIVATE ${HOST_INCLUDE_DIRS})
# Error messages name the source file; keep the builder's folders out of them.
target_compile_options(cspmwm_styles PRIVATE -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
target_link_libraries(cspmwm_styles PRIVATE cspmwm_static ${CMAKE_DL_LIBS})
if(CSPMWM_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(cspmwm_styles PRIVATE OpenMP::OpenMP_CXX)
  endif()
endif()
set_target_properties(cspmwm_styles PROPERTIES CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON
                      CXX_EXTENSIONS OFF)
# LAMMPS's headers take longer to compile than any of these files. The linter wants them one by one.
if(NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  set_target_properties(cspmwm_styles PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 12)
endif()

foreach(target cspmwmplugin cspmwm_styles)
  target_link_options(${target} PRIVATE
                      LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/load/exports.map)
  set_target_properties(${target} PROPERTIES PREFIX "" SUFFIX ".so"
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins)
  install(TARGETS ${target} LIBRARY DESTINATION ${CSPMWM_PLUGIN_DIR})
endforeach()
