"""Mesh files, one to a format: OFF and QUAD, OBJ, STL, Medit, Esri grids and Mathematica."""
