"""Pictures of runs. Each `draw_` function returns a matplotlib figure, or fills given axes."""
