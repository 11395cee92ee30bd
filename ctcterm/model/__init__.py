"""Plain data: addresses, values, samples, tasks and errors. Imports nothing else of ours."""
