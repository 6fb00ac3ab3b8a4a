"""The bundled samples. Private: use ``podway.new(sample=...)``."""
