"""Universal style transfer by whitening and colouring (Li et al. 2017)."""
