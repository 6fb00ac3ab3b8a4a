"""The search for stations and guideway together."""
