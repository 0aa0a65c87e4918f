"""Ashikhmin's fast texture transfer, with the temporal term of its extension to video."""
