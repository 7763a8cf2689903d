add_executable(astar_nodes astar_nodes.c)
target_include_directories(astar_nodes PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(astar_nodes PRIVATE cspmwm_static)
