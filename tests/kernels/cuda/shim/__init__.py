"""A card made of host memory and a C++ compiler, behind as much of CuPy's interface as stylecam uses."""
