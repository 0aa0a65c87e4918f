"""A package for each way of painting, what they share, and the one table that lists them."""
