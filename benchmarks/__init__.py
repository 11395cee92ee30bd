"""Speed, memory and reliability, each beside its baseline in the same run. POSIX only."""
