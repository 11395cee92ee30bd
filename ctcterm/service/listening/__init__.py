"""Following other people's traffic: bytes in, paired exchanges out, with no thread or port."""
