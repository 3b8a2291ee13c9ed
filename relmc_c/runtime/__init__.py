"""What every kernel stands on: counted work and deadlines, rows of bits, and the differences between platforms."""
