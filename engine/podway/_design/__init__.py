"""Network design: choosing among candidate links, and laying out a whole network. Private."""
