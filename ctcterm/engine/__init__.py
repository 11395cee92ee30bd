"""The one poller: subscriptions, scheduling, the write gate and reconnecting."""
