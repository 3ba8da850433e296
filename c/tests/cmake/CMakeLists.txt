# A project that uses the installed package. FIRST is the program in docs/c.md.
cmake_minimum_required(VERSION 3.19)
project(user C)

foreach(unfit 99 0.0.1...0.0.9 0.0.1...<0.1)
  find_package(fastcobs ${unfit} QUIET)
  if(fastcobs_FOUND)
    message(FATAL_ERROR "fastcobs ${fastcobs_VERSION} was taken for ${unfit}")
  endif()
endforeach()
find_package(fastcobs 0.1 REQUIRED)
find_package(fastcobs REQUIRED)

add_executable(shared ${FIRST})
target_link_libraries(shared PRIVATE fastcobs::fastcobs)

add_executable(static ${FIRST})
target_link_libraries(static PRIVATE fastcobs::static)

add_library(firmware OBJECT ../../mcu/example/main.c)
target_link_libraries(firmware PRIVATE fastcobs::mcu)
