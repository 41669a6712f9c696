"""Every sentence and number format that a result is shown in."""
