"""Arguments in, messages and exit codes out. Each command imports its work only when it runs."""
