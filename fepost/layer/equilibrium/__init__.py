"""Residual stress brought into equilibrium on the part, as an eigenstress. Lepper 2016, 6.3.2."""
