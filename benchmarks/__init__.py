"""Speed and memory against their targets. Run `make bench`."""
