"""Split & Match (Frigo, Sabater, Delon and Hellier 2017, section 3)."""
