"""What the tests share: running algorithms, making layers, and finding the real data."""
