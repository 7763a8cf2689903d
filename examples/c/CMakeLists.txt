# cmake -S . -B build -DCMAKE_PREFIX_PATH=<where cspmwm was installed> && cmake --build build
cmake_minimum_required(VERSION 3.18)
project(examples LANGUAGES C)
find_package(cspmwm REQUIRED)
add_executable(hcp hcp.c)
target_link_libraries(hcp PRIVATE cspmwm::cspmwm m)
add_executable(frenkel_pair frenkel_pair.c)
target_link_libraries(frenkel_pair PRIVATE cspmwm::cspmwm)
