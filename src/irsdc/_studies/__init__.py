"""Questions that take several simulations or searches to answer."""
