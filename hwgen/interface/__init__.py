"""What a user asks of the hardware and meets at its ports. It loads neither numpy nor Amaranth."""
