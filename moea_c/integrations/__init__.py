"""Our search inside other tools. Each module needs its host, and is loaded only when you import it."""
