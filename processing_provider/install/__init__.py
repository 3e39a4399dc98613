"""Building the engine's environment. Only `algorithm` is imported when the plugin loads."""
