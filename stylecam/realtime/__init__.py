"""The live loop, and what feeds, steers and watches it."""
