find_package(Threads REQUIRED)

function(add_core_test name)
  add_executable(test_${name} test_${name}.c)
  # Those of the core tell which instruction sets it has.
  target_compile_definitions(test_${name} PRIVATE _POSIX_C_SOURCE=200809L
                             $<TARGET_PROPERTY:core_objects,COMPILE_DEFINITIONS>)
  target_link_libraries(test_${name} PRIVATE cspmwm_static ${ARGN})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

add_core_test(match)
add_core_test(neighbors)
add_core_test(average)
add_core_test(symmetry)
add_core_test(structure Threads::Threads)
add_core_test(fit)
add_core_test(sites)
add_core_test(defects)
add_core_test(division)
add_core_test(pipeline Threads::Threads)
add_core_test(state)
add_core_test(path)
add_core_test(misuse)
add_core_test(threads Threads::Threads)
add_core_test(allocation "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=free")
# Under emulation, every trial of these would take minutes.
set(stride $<IF:$<BOOL:${CMAKE_CROSSCOMPILING}>,25,1>)
target_compile_definitions(test_allocation PRIVATE IDENTIFY_STRIDE=${stride})
target_compile_definitions(test_fit PRIVATE STRIDE=${stride})
target_compile_definitions(test_state PRIVATE STRIDE=${stride}
                           FORMAT_1="${PROJECT_SOURCE_DIR}/tests/data/format_1.state")

# Only so that the linter sees them; they are built where they are used.
add_library(preloads MODULE EXCLUDE_FROM_ALL ../lammps/log_messages.c ../matrix/yield_when_polling.c)
target_compile_definitions(preloads PRIVATE _GNU_SOURCE)
if(HOST_FOUND)
  add_executable(setmask_first EXCLUDE_FROM_ALL ../install/setmask_first.cpp)
  target_include_directories(setmask_first SYSTEM PRIVATE ${HOST_INCLUDE_DIRS})
  target_compile_definitions(setmask_first PRIVATE MPICH_SKIP_MPICXX)
endif()
