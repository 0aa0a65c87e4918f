"""Jobs on files, with no clock to keep up with: stills, videos and datasets."""
