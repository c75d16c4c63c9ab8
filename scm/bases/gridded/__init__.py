"""What DEPHY and LS2D files share: variables on times and heights, and no grid for the model."""
