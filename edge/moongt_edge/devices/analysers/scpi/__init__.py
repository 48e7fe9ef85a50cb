"""One driver for every SCPI spectrum analyser. Profiles hold what differs between them."""
