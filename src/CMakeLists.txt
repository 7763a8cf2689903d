add_library(core_objects OBJECT
  buffer.c centrosymmetry.c dispatch.c shape.c status.c workspace.c
  defects/average.c defects/cluster_sum.c defects/clusters.c defects/threshold.c
  match/assignment.c match/astar.c match/dual.c match/match.c match/matcher.c match/sweep.c
  neighbors/aging.c neighbors/border.c
  neighbors/bins.c neighbors/block.c neighbors/grid.c neighbors/halo.c neighbors/lattice.c
  neighbors/list.c neighbors/nearest.c neighbors/pairs.c neighbors/search.c neighbors/survey.c
  neighbors/ties.c
  path/dijkstra.c path/graph.c)
target_include_directories(core_objects PRIVATE . include)
target_compile_definitions(core_objects PRIVATE CSPMWM_BUILDING)
set(objects $<TARGET_OBJECTS:core_objects>)

include(${PROJECT_SOURCE_DIR}/cmake/UnrolledSweep.cmake)
write_unrolled_sweeps(${CMAKE_CURRENT_BINARY_DIR}/unrolled_sweeps.inc 8 12 14)

macro(add_kernels isa)
  add_library(kernels_${isa} OBJECT kernels.c)
  target_include_directories(kernels_${isa} PRIVATE . include ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_definitions(kernels_${isa} PRIVATE MWM_ISA=${isa})
  target_compile_options(kernels_${isa} PRIVATE ${ARGN})
  list(APPEND objects $<TARGET_OBJECTS:kernels_${isa}>)
endmacro()

add_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_kernels(avx2 -mavx2)
  add_kernels(avx512 -mavx512f -mavx512dq)
  target_compile_definitions(core_objects PRIVATE MWM_X86_KERNELS)
endif()

set(libraries m)
if(CSPMWM_OPENMP)
  find_package(OpenMP COMPONENTS C)
  if(OpenMP_C_FOUND)
    target_link_libraries(core_objects PRIVATE OpenMP::OpenMP_C)
    list(APPEND libraries ${OpenMP_C_LIBRARIES})
  endif()
endif()

# The plugin and the tests link the core in; everyone else uses the shared library.
add_library(cspmwm_static STATIC ${objects})
target_include_directories(cspmwm_static PUBLIC include)
target_link_libraries(cspmwm_static PUBLIC ${libraries})

add_library(cspmwm SHARED ${objects})
add_library(cspmwm::cspmwm ALIAS cspmwm)
target_include_directories(cspmwm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(cspmwm PRIVATE ${libraries})

if(SKBUILD)
  install(TARGETS cspmwm LIBRARY DESTINATION ${CSPMWM_LIBRARY_DIR})
else()
  include(CMakePackageConfigHelpers)
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/cspmwm)
  set_target_properties(cspmwm PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  write_basic_package_version_file(cspmwmConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS cspmwm EXPORT cspmwm LIBRARY DESTINATION ${CSPMWM_LIBRARY_DIR}
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(FILES include/cspmwm.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT cspmwm NAMESPACE cspmwm:: FILE cspmwmConfig.cmake DESTINATION ${config_dir})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cspmwmConfigVersion.cmake DESTINATION ${config_dir})
endif()
