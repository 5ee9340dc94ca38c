# Has cargo's build of clingo use emscripten. Threads would need special headers from the host of the page.
include("$ENV{EMSCRIPTEN_ROOT}/cmake/Modules/Platform/Emscripten.cmake")
set(CLASP_BUILD_WITH_THREADS OFF CACHE BOOL "" FORCE)
include("${CMAKE_CURRENT_LIST_DIR}/../../.cargo/solver.cmake")
