"""The painting engine, shared by live and still pictures."""
