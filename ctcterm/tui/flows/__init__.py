"""What happens after a key: questions, work on another thread, and a message at the end."""
