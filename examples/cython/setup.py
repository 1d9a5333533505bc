"""Build against the installed moea-c with: python setup.py build_ext --inplace"""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import moea_c as mc

extension = Extension(
    "schaffer",
    ["schaffer.pyx"],
    include_dirs=[mc.get_include()],
    library_dirs=[mc.get_library_dir()],
    libraries=["moea"],
)
# Cython looks for moea_c/moea.pxd on sys.path; naming the folder makes that work for an editable install too.
setup(ext_modules=cythonize([extension], include_path=[str(Path(mc.__file__).parents[1])]))
