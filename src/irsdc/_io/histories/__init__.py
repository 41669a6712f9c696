"""Price and rate histories, and the market calibrated to them."""
