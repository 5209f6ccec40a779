"""Many runs of one program at once, each with its own parameters."""
