"""What steers a method: tone, position, appearance and direction."""
