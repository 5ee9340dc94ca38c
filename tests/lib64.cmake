# A toolchain file that has cmake install as it does on Fedora. CI builds the solver with it.
set(CMAKE_INSTALL_LIBDIR lib64 CACHE PATH "Where libraries are installed" FORCE)
