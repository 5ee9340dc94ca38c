"""The build backend: maturin's, after the licence notices have been made."""

import os

import maturin

import notices

# A front end calls each hook in a process of its own, and every one of them reads the licence files.
notices.write()
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"

build_editable = maturin.build_editable
build_sdist = maturin.build_sdist
build_wheel = maturin.build_wheel
prepare_metadata_for_build_editable = maturin.prepare_metadata_for_build_editable
prepare_metadata_for_build_wheel = maturin.prepare_metadata_for_build_wheel
