"""All wording and number formats. Results reach it as data, and it computes no finding itself."""
