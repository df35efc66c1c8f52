"""From a file in the extended Galileo format to a checked model."""
