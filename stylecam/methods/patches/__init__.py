"""What Split & Match, quilting and texture transfer share. Its pictures are YCrCb unless they say otherwise."""
