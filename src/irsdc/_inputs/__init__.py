"""What a run is made of: frozen values, checked once when they are built."""
