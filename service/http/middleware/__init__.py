"""What surrounds the routes: access, capacity, errors, logs, metrics and the process."""
