"""What every design is made of: ports, registers, counters, memories and timing."""
