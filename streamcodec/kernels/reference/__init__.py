"""The kernels in plain Python and NumPy: their definition, their test oracle and their fallback.

Each file goes with the C header of the same name. Its public functions are the kernels, except in
bits.py. tables.py describes the arguments. Those that work in floating point agree with the C up
to rounding.
"""

from importlib import import_module
from inspect import getmembers, isfunction
from pkgutil import iter_modules

_MODULES = [f"{__name__}.{found.name}" for found in iter_modules(__path__) if found.name != "bits"]
KERNELS = {
    name: function
    for module in _MODULES
    for name, function in getmembers(import_module(module), isfunction)
    if function.__module__ == module and not name.startswith("_")
}
