cmake_minimum_required(VERSION 3.20)
project(beam LANGUAGES Fortran)

find_package(moea REQUIRED)

add_library(moea_fortran ${moea_FORTRAN_SOURCE})
target_link_libraries(moea_fortran PUBLIC moea::moea)

foreach(program beam route)
  add_executable(${program} ${program}.f90)
  target_link_libraries(${program} PRIVATE moea_fortran)
endforeach()
