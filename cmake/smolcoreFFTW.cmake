# Defines the target smolcore::fftw if FFTW is found, and SMOLCORE_FFTW_ADVICE for when it is not.
# FFTW seldom comes with a CMake package, and pkg-config only gives hints: it may be missing too.

set(SMOLCORE_FFTW_ADVICE "smolcore needs FFTW 3 with its headers. Install it, then try again:
  sudo apt-get install libfftw3-dev    (Debian, Ubuntu)
  sudo dnf install fftw-devel          (Fedora, RHEL)
  brew install fftw                    (Homebrew)
  conda install -c conda-forge fftw    (conda)
If it is installed in an unusual place, set the environment variable FFTW_ROOT to its prefix.")

if(TARGET smolcore::fftw)
  return()
endif()

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(SMOLCORE_PC_FFTW QUIET fftw3)
endif()
find_path(SMOLCORE_FFTW_INCLUDE_DIR fftw3.h PATH_SUFFIXES include
  HINTS ${FFTW_ROOT} ENV FFTW_ROOT ${SMOLCORE_PC_FFTW_INCLUDEDIR} PATHS ENV CONDA_PREFIX)
find_library(SMOLCORE_FFTW_LIBRARY fftw3 PATH_SUFFIXES lib lib64
  HINTS ${FFTW_ROOT} ENV FFTW_ROOT ${SMOLCORE_PC_FFTW_LIBDIR} PATHS ENV CONDA_PREFIX)

if(EXISTS "${SMOLCORE_FFTW_INCLUDE_DIR}/fftw3.h" AND EXISTS "${SMOLCORE_FFTW_LIBRARY}")
  add_library(smolcore::fftw UNKNOWN IMPORTED)
  set_target_properties(smolcore::fftw PROPERTIES
    IMPORTED_LOCATION "${SMOLCORE_FFTW_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${SMOLCORE_FFTW_INCLUDE_DIR}")
endif()
