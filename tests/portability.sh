#!/bin/sh
# Builds the core without warnings, and runs its tests, with other compilers and on emulated CPUs.
# Needs gcc, clang with OpenMP, aarch64-linux-gnu-gcc and qemu-user. Run it as `make portability`.
set -eu

check() {
    folder=build/portability/$1
    shift
    cmake -S . -B "$folder" -DCSPMWM_PLUGIN=OFF -DCSPMWM_TESTS=ON -DCSPMWM_WERROR=ON "$@"
    cmake --build "$folder" -j 2
    ctest --test-dir "$folder" --output-on-failure --no-tests=error -j 2
}

for compiler in gcc clang; do
    check "$compiler-openmp" -DCMAKE_C_COMPILER=$compiler -DCMAKE_REQUIRE_FIND_PACKAGE_OpenMP=ON
    check "$compiler-serial" -DCMAKE_C_COMPILER=$compiler -DCSPMWM_OPENMP=OFF
done

check arm-neon -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc \
    "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-L;/usr/aarch64-linux-gnu"

# Naming the system makes CMake treat this as a cross build, and so use the emulator.
check x86-without-avx -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=x86_64 \
    "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-x86_64;-cpu;Nehalem"
