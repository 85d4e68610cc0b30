"""What every layer may use: limits, interrupts, progress, executors, and differences between versions of Sage."""
