"""What stands between a datapath and the user's design: framing, back-pressure and the bus."""
