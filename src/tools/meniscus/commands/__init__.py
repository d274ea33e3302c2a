"""The commands, each with a `main`: `plot` is meniscus-plot. They import heavy libraries late."""
