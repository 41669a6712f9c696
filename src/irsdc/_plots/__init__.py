"""The drawing behind `irsdc.plots`. Matplotlib is imported on use."""
