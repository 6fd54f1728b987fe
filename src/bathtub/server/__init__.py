"""The server behind ``bathtub app``: Voilà, with a check of the host's name and an end to abandoned kernels."""
