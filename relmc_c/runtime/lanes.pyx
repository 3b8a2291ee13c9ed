"""Chooses the row loops for this processor. RELMC_SIMD=baseline forces the portable ones."""
from cpython.pycapsule cimport PyCapsule_GetPointer

from relmc_c.runtime.portable cimport has_avx2

import os
from importlib import import_module

VARIANT = "avx2" if has_avx2() and os.environ.get("RELMC_SIMD") != "baseline" else "baseline"
_table = import_module(f"relmc_c.runtime.lanes_{VARIANT}").TABLE


cdef const Lanes* chosen() except NULL:
    return <const Lanes*>PyCapsule_GetPointer(_table, "relmc_c.lanes")
