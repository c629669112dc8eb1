# Defines gnuradio::gnuradio-polar.
include(CMakeFindDependencyMacro)
find_dependency(polarfec)
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-polarTargets.cmake")
